import { follow } from "./dom.js"

/**
 * Keep the state in the address bar.
 * @param {Model<ShellParameters>} model
 */
export function keepAddress(model) {
  const write = () => history.replaceState(null, "", `?${model.state.query}`)
  let resting = false
  follow(model, "state", () => {
    // Browsers refuse a page that rewrites its address many times a second.
    if (resting) return
    write()
    resting = true
    setTimeout(() => {
      resting = false
      if (location.search !== `?${model.state.query}`) write()
    }, 700)
  })
}
