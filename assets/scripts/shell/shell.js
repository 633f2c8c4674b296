// The whole page: it puts the parts together, and hands them the server's messages.

import { keepAddress } from "./address.js"
import { allowEarlyDisabling, stopEchoes } from "../bokeh_internals.js"
import { decodeBytes } from "../bytes.js"
import { greet, reportHiding, watchConnection } from "./connection.js"
import { follow, keep, make, recall, setText } from "../dom.js"
import { readFrames } from "./frames.js"
import { makeGlossary, showAbout } from "./glossary.js"
import { makeGrid } from "../plots/grid.js"
import { makeHeader } from "./header.js"
import { makeRoomBar, withRoom } from "./room.js"
import { showLink } from "../share.js"
import { makeIntroduction, makeReadouts, makeTour } from "./side.js"
import { makeTips } from "../tips.js"

/** @type {Record<string, string>} */
const SHORTCUTS = { p: "play", s: "step", r: "reset" }

/** @param {Component<ShellParameters>} component */
export function render({ model: own, el }) {
  const { model, hearRoom } = withRoom(own)
  allowEarlyDisabling()
  if (model.embedded) stopEchoes()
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
  const readouts = makeReadouts(slot("folded"))
  const keys = make("p", { class: "keys" }, `Keys: P play, S step, R reset, 1–${Math.min(model.tabs.length, 9)} views`)
  const recorded = make("p", { class: "recorded" }, model.recorded ?? "")
  const introduction = makeIntroduction(model)
  const aside = make("aside", {}, slot("side"), ...readouts.elements, recorded, keys)
  const pane = make("div", { class: "pane", role: "group", "aria-label": "Settings and readouts", tabindex: 0 }, makeTour(model, act), aside)
  const grid = makeGrid(model, act)
  const main = make("main", {}, slot("strip"), pane, grid, grid.pager, notice)
  const dialog = make("dialog")
  const glossary = makeGlossary(model)
  const header = makeHeader(model, act, () => showAbout(dialog, model, glossary.all()))
  el.append(header, makeRoomBar(model, act), main, makeTips(el, glossary.explain), dialog)

  // Inside another page, the colours, the keys and the address of the whole are not ours.
  const root = model.embedded ? el : document.documentElement
  el.classList.toggle("embedded", model.embedded)
  if (!model.embedded) keepAddress(model, act)
  const connection = model.embedded || model.recorded ? null : watchConnection(model, notify)

  let view = ""
  follow(model, "state", (state) => {
    if (view !== `${state.tab} ${state.lesson}`) {
      // The first screen begins with the model. Elsewhere a tab's own controls come first.
      if (state.tab === model.tabs[0].key && !state.lesson) aside.prepend(introduction)
      else aside.append(introduction)
      pane.scrollTo(0, 0)
    }
    view = `${state.tab} ${state.lesson}`
    el.classList.toggle("alone", Boolean(state.full || state.embed))
    el.classList.toggle("full", Boolean(state.full))
    Object.assign(root.dataset, { palette: state.theme, projector: state.projector })
    main.classList.toggle("touring", state.lesson > 0)
    main.classList.toggle("following", state.room?.role === "following")
    // In a full room, a follower's controls come some time after her plots.
    main.classList.toggle("late", state.tab !== own.state.tab)
    notify(state.notice)
  })

  root.addEventListener("keydown", (event) => {
    const [target] = event.composedPath()
    const typing = target instanceof Element && target.matches("input[type=text], select, textarea")
    if (typing || dialog.open || event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented) return
    const key = latinKey(event)
    const tab = /^[1-9]$/.test(key) && model.tabs[Number(key) - 1]
    if (key in SHORTCUTS) act(SHORTCUTS[key])
    else if (key === "escape" && model.state.full) act("choose", { key: "full", value: "" })
    else if (tab && !model.state.embed) act("choose", { key: "tab", value: tab.key })
  })

  const greeting = greet(act, model.embedded, connection ? { kept: recall("files"), secret: recall("secret") } : {})
  if (connection) reportHiding(act, connection.isLost)
  const showFrame = readFrames((charts, report) => {
    const tab = model.tabs.find(({ key }) => key === report.tab)
    if (tab) grid.feed(tab, charts)
    readouts.show(report, tab?.folded_readouts ?? [])
    greeting.answered()
  })
  model.on("msg:custom", (text) => {
    /** @type {ServerMessage} */
    const message = JSON.parse(text)
    connection?.heard()
    if ("file" in message) return saveFile(message.file, message.content)
    if ("keep" in message) return keep("files", message.keep)
    if ("secret" in message) return keep("secret", message.secret)
    if ("link" in message) return showLink(dialog, message, grid.titles(), model.state.room, act)
    if ("charts" in message) showFrame(message)
  })
  if (connection) {
    hearRoom((frame) => {
      connection.heard()
      showFrame(frame)
    })
  }
}

/**
 * The key that was typed, or what a Latin keyboard has in its place: for Cyrillic letters, and for
 * the digits of AZERTY, which need Shift.
 * @param {KeyboardEvent} event
 */
function latinKey({ key, code, shiftKey }) {
  const foreign = code.startsWith("Digit") ? !shiftKey : code.startsWith("Key") && /^[^\P{L}\p{Script=Latin}]$/u.test(key)
  return (foreign ? code.slice(-1) : key).toLowerCase()
}

/** @type {(name: string, base64: string) => void} */
function saveFile(name, base64) {
  const href = URL.createObjectURL(new Blob([decodeBytes(base64)]))
  make("a", { href, download: name }).click()
  setTimeout(() => URL.revokeObjectURL(href), 60000)
}
