// The dialog with the link, its QR code, the code of a frame that holds one chart, and a step's first lines.

import { make, revealing, setText } from "./dom.js"

export const SHARE = "M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM14 14h2v2h-2zM18 18h2v2h-2zM20 14v1M14 20h1"

/**
 * @param {Act} act
 * @param {"share" | "present"} kind the link to this view, or to her room
 */
export function askForLink(act, kind = "share") {
  act(kind, { address: location.origin + location.pathname })
}

/** @type {(dialog: HTMLDialogElement, shared: SharedLink, charts: [name: string, title: string][], room: PageState["room"], act: Act) => void} */
export function showLink(dialog, { link, code, note, step, is_room }, charts, room, act) {
  const address = copyable("Link", "Copy link")
  address.field.value = link
  const title = is_room ? "Open this link to follow the lecturer" : "Share this view"
  const present = make("button", { class: "primary", onclick: () => askForLink(act, "present") }, "Present")
  present.title = "Get a link whose visitors follow this page"
  present.hidden = Boolean(is_room || (room && room.role !== "leading"))
  dialog.setAttribute("aria-label", title)
  dialog.replaceChildren(
    make(
      "div",
      { class: "share" },
      make("h2", {}, title),
      make("img", { src: code, alt: "QR code of the link" }),
      // A laptop has no camera for the code.
      ...(is_room ? [make("p", { class: "address" }, link)] : []),
      address.row,
      make("p", {}, note),
      ...(step ? makeCopies(link, step, charts) : []),
    ),
    make("footer", {}, present, make("button", { onclick: () => dialog.close() }, "Close")),
  )
  if (!dialog.open) dialog.showModal()
}

/** @type {(link: string, step: string, charts: [name: string, title: string][]) => HTMLElement[]} */
function makeCopies(link, step, charts) {
  const frame = copyable("Code of the frame", "Copy code")
  const choice = make("select", { "aria-label": "Chart to embed" }, ...charts.map(([, title]) => make("option", {}, title)))
  const showFrame = () => (frame.field.value = charts.length ? frameCode(link, ...charts[choice.selectedIndex]) : "")
  choice.addEventListener("change", showFrame)
  showFrame()
  const lines = copyable("First lines of a step", "Copy lines", make("textarea", { rows: 3, wrap: "off" }))
  lines.field.value = step
  return [
    make("details", {}, make("summary", {}, "Put one chart in a slide or a course page"), choice, frame.row),
    make("details", {}, make("summary", {}, "Begin a step of your lessons with this view"), lines.row),
  ].map(revealing)
}

/** @type {(link: string, name: string, title: string) => string} */
function frameCode(link, name, title) {
  const src = `${link.replace(/&full=[^&]*/, "")}&embed=${name}`
  return make("iframe", { src, title, width: 800, height: 500, style: "border: 0; max-width: 100%" }).outerHTML
}

/**
 * @param {string} label
 * @param {string} action
 * @param {HTMLInputElement | HTMLTextAreaElement} field
 */
function copyable(label, action, field = make("input", { type: "text" })) {
  Object.assign(field, { readOnly: true, onfocus: () => field.select() }).setAttribute("aria-label", label)
  const copy = () => {
    field.select()
    // The clipboard API exists only over HTTPS and on localhost, and a room has neither.
    if (!document.execCommand("copy")) return
    setText(button, "Copied")
    setTimeout(setText, 2000, button, action)
  }
  const button = make("button", { onclick: copy }, action)
  return { field, row: make("div", { class: "copyable" }, field, button) }
}
