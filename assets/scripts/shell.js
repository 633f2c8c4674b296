// The whole page: it puts the parts together, and hands them the server's messages.

import { keepAddress } from "./address.js"
import { allowEarlyDisabling } from "./bokeh_internals.js"
import { decodeBytes } from "./bytes.js"
import { greet, watchConnection } from "./connection.js"
import { follow, make, setText } from "./dom.js"
import { readFrames } from "./frames.js"
import { makeGrid } from "./grid.js"
import { makeHeader } from "./header.js"
import { makeReadouts } from "./readouts.js"
import { showLink } from "./share.js"
import { makeTour } from "./tour.js"

/** @type {Record<string, string>} */
const SHORTCUTS = { p: "play", s: "step", r: "reset" }

/** @param {Component<ShellParameters>} component */
export function render({ model, el }) {
  allowEarlyDisabling()
  /** @type {Act} */
  const act = (action, details = {}) => model.send_msg({ action, ...details })
  /** @param {string} name */
  const slot = (name) => make("div", { class: name }, model.get_child(name))

  const noticeText = make("span", { role: "alert" })
  const notice = make("div", { class: "notice" }, noticeText, make("button", { onclick: () => act("dismiss") }, "Dismiss"))
  /** @param {string} text */
  const notify = (text) => {
    setText(noticeText, text)
    notice.hidden = !text
  }
  const readouts = makeReadouts()
  const keys = make("p", { class: "keys" }, `Keys: P play, S step, R reset, 1–${Math.min(model.tabs.length, 9)} views`)
  const aside = make("aside", { "aria-label": "Settings and readouts", tabindex: 0 }, slot("side"), ...readouts.elements, keys)
  const grid = makeGrid(act)
  const main = make("main", {}, slot("strip"), makeTour(model, act), aside, grid)
  const dialog = make("dialog", { "aria-label": "Share this view" })
  el.append(makeHeader(model, act), main, notice, dialog)

  // Inside another page, the colours, the keys and the address of the whole are not ours.
  const root = model.embedded ? el : document.documentElement
  el.classList.toggle("embedded", model.embedded)
  if (!model.embedded) keepAddress(model)
  const connection = model.embedded || model.recorded ? null : watchConnection(model, notify)

  follow(model, "state", (state) => {
    Object.assign(root.dataset, { palette: state.theme, projector: state.projector })
    main.classList.toggle("projector", state.projector)
    main.classList.toggle("touring", state.lesson > 0)
    main.classList.toggle("first-tab", state.tab === model.tabs[0].key)
    notify(state.notice)
  })

  root.addEventListener("keydown", (event) => {
    const [target] = event.composedPath()
    const typing = target instanceof Element && target.matches("input[type=text], select, textarea")
    if (typing || dialog.open || event.ctrlKey || event.metaKey || event.altKey) return
    const key = event.key.toLowerCase()
    const tab = /^[1-9]$/.test(key) && model.tabs[Number(key) - 1]
    if (key in SHORTCUTS) act(SHORTCUTS[key])
    else if (tab) act("choose", { key: "tab", value: tab.key })
  })

  const greeting = greet(act, model.embedded)
  const showFrame = readFrames((charts, report) => {
    const tab = model.tabs.find(({ key }) => key === report.tab)
    if (tab) grid.feed(tab, charts)
    readouts.show(report)
    greeting.answered()
  })
  model.on("msg:custom", (text) => {
    /** @type {ServerMessage} */
    const message = JSON.parse(text)
    connection?.heard()
    if ("file" in message) return saveFile(message.file, message.content)
    if ("link" in message) return showLink(dialog, message)
    showFrame(message)
  })
}

/** @type {(name: string, base64: string) => void} */
function saveFile(name, base64) {
  const href = URL.createObjectURL(new Blob([decodeBytes(base64)]))
  make("a", { href, download: name }).click()
  setTimeout(() => URL.revokeObjectURL(href), 60000)
}
