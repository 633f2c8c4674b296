import { follow } from "../dom.js"

/**
 * Keep the state in the address bar. Each tab, lesson and full screen is an entry of the history.
 * @param {Model<ShellParameters>} model
 * @param {Act} act
 */
export function keepAddress(model, act) {
  let { query } = model.state
  let resting = 0
  // The views that Back and Forward have asked for. Their arrival makes no new entry.
  /** @type {string[]} */
  let awaited = []
  const write = () => {
    resting = 0
    if (awaited.length || location.search === `?${query}`) return
    history.replaceState(null, "", `?${query}`)
    // Browsers refuse a page that rewrites its address many times a second.
    resting = setTimeout(write, 700)
  }
  follow(model, "state", (state) => {
    const view = viewOf(state.query)
    if (awaited.includes(view)) awaited = awaited.slice(awaited.indexOf(view) + 1)
    else if (view !== viewOf(query)) {
      if (!awaited.length) history.replaceState(null, "", `?${query}`)
      history.pushState(null, "", `?${state.query}`)
      awaited = []
    }
    query = state.query
    if (!resting) write()
  })
  addEventListener("popstate", () => {
    const view = viewOf(location.search)
    if (view !== (awaited.at(-1) ?? viewOf(query))) awaited.push(view)
    act("open", { query: location.search.slice(1) })
  })
}

/** @param {string} query */
function viewOf(query) {
  const keys = new URLSearchParams(query)
  return [keys.get("tab"), keys.get("lesson"), Boolean(keys.get("full"))].join()
}
