const FIRST_WAIT_MS = 3000
const LONGEST_WAIT_MS = 100000

/**
 * Ask for the first frame. A notebook can lose or hold back a message while its output connects,
 * so there the page asks again, ever less often, until it is answered.
 * @param {Act} act
 * @param {boolean} repeat
 */
export function greet(act, repeat) {
  let timer = 0
  /** @param {number} wait */
  const ask = (wait) => {
    act("hello")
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
  let recovering = false
  async function recover() {
    if (recovering) return
    recovering = true
    notify("The connection was lost. Reconnecting…")
    const probe = document.querySelector("script[src*='bokeh']")?.getAttribute("src") ?? location.pathname
    const reachable = () =>
      fetch(probe, { method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(3000) }).then(
        (response) => response.ok,
        () => false,
      )
    // At random times, so that a class does not all return in the same instant.
    do await new Promise((resolve) => setTimeout(resolve, 500 + 1500 * Math.random()))
    while (!(await reachable()))
    location.replace(`?${model.state.query}&resume=${model.state.token}`)
  }
  Bokeh.documents[0].on_event("connection_lost", recover)

  // After sleep a socket can look open and be dead, so ask the server whether it is there.
  let silence = 0
  const check = () => {
    silence ||= setTimeout(recover, 8000)
    model.send_msg({ action: "ping" })
  }
  let awake = Date.now()
  setInterval(() => {
    if (Date.now() - awake > 10000 && !document.hidden) check()
    awake = Date.now()
  }, 2000)
  addEventListener("online", check)
  document.addEventListener("visibilitychange", () => document.hidden || check())
  return {
    heard() {
      clearTimeout(silence)
      silence = 0
    },
  }
}
