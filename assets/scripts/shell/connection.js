// Keeping in touch with the server: the greeting, a lost connection, and a browser tab that is out of sight.

const FIRST_WAIT_MS = 3000
const LONGEST_WAIT_MS = 100000
const QUIET_MS = 2000
const SILENCE_MS = 8000
const LOST = "The connection was lost. Reconnecting…"
const SLOW = "The server has not answered yet. If this goes on, reload the page."

/**
 * Ask for the first frame. A notebook can lose or hold back a message while its output connects,
 * so there the page asks again, ever less often, until it is answered.
 * @param {Act} act
 * @param {boolean} repeat
 * @param {object} kept what the server gave this tab to keep, before a reload
 */
export function greet(act, repeat, kept) {
  let timer = 0
  /** @param {number} wait */
  const ask = (wait) => {
    act("hello", { hidden: document.hidden, ...kept })
    if (repeat && wait <= LONGEST_WAIT_MS) timer = setTimeout(ask, wait, 2 * wait)
  }
  ask(FIRST_WAIT_MS)
  return { answered: () => clearTimeout(timer) }
}

/**
 * The address holds the whole state, so the way back from a lost connection is to load it again.
 * @param {Model<ShellParameters>} model
 * @param {(text: string) => void} notify
 */
export function watchConnection(model, notify) {
  let lost = false
  /** @param {string} query */
  function resuming(query) {
    const keys = new URLSearchParams(query)
    keys.set("resume", model.state.token)
    return `?${keys}`
  }

  async function recover() {
    if (lost) return
    lost = true
    notify(LOST)
    do await pause()
    while (!(await reachable()))
    location.replace(resuming(model.state.query))
  }
  Bokeh.documents[0].on_event("connection_lost", recover)

  // Back either loads the address anew, which should find the runs again,
  addEventListener("pagehide", () => {
    lost = true
    history.replaceState(history.state, "", resuming(model.state.query))
  })
  // or wakes this very page, whose socket the browser has closed.
  addEventListener("pageshow", async ({ persisted }) => {
    if (!persisted) return
    const address = resuming(location.search)
    notify(LOST)
    while (!(await reachable())) await pause()
    location.replace(address)
  })

  // A socket can look open and be dead, so ask the server whether it is there.
  const timers = { quiet: 0, silence: 0, slow: 0 }
  const ping = () => {
    const wanted = !lost && !document.hidden
    if (wanted) model.send_msg({ action: "ping" })
    return wanted
  }
  const check = () => {
    if (ping()) timers.silence ||= setTimeout(recover, SILENCE_MS)
  }
  let awake = Date.now()
  setInterval(() => {
    if (Date.now() - awake > 10000) check()
    awake = Date.now()
  }, 2000)
  addEventListener("online", check)
  document.addEventListener("visibilitychange", check)

  // Once a user has begun to leave, even if they then stay, Bokeh reports no lost connection.
  let unreported = false
  addEventListener("beforeunload", () => (unreported = true))
  // Otherwise silence after a click may be a large download, which loading again would lose.
  let warned = false
  const warn = () => {
    warned = true
    if (!lost) notify(SLOW)
  }
  const doubt = () => {
    timers.quiet = 0
    if (unreported) check()
    else if (ping()) timers.slow ||= setTimeout(warn, SILENCE_MS)
  }
  for (const input of ["pointerup", "keydown"]) {
    addEventListener(input, () => (timers.quiet ||= setTimeout(doubt, QUIET_MS)), { capture: true })
  }

  return {
    isLost: () => lost,
    heard() {
      Object.values(timers).forEach(clearTimeout)
      timers.quiet = timers.silence = timers.slow = 0
      if (warned && !lost) notify(model.state.notice)
      warned = false
    },
  }
}

/**
 * A hidden tab is sent nothing, until a ping starts the frames again.
 * This reports changes only: the greeting says whether the page began hidden.
 * @param {Act} act
 * @param {() => boolean} isLost
 */
export function reportHiding(act, isLost) {
  // Leaving a page also hides it, after its socket has closed. The timer never fires on such a page, so nothing is sent.
  const report = () => setTimeout(() => document.hidden && !isLost() && act("hidden"))
  document.addEventListener("visibilitychange", report)
  addEventListener("online", report)
}

/** For a random time, so that a class does not all return in the same instant. */
function pause() {
  return new Promise((resolve) => setTimeout(resolve, 500 + 1500 * Math.random()))
}

function reachable() {
  const probe = document.querySelector("script[src*='bokeh']")?.getAttribute("src") ?? location.pathname
  return fetch(probe, { method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(3000) }).then(
    (response) => response.ok,
    () => false,
  )
}
