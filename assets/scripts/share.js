// The dialog with the link and its QR code.

import { make, setText } from "./dom.js"

/** @type {(dialog: HTMLDialogElement, shared: SharedLink) => void} */
export function showLink(dialog, { link, code, note }) {
  const field = make("input", { type: "text", readonly: "", "aria-label": "Link", value: link, onfocus: () => field.select() })
  const copy = () => {
    field.select()
    // The clipboard API exists only over HTTPS and on localhost, and a room has neither.
    if (document.execCommand("copy")) setText(copying, "Copied")
  }
  const copying = make("button", { onclick: copy }, "Copy link")
  dialog.replaceChildren(
    make("img", { src: code, alt: "QR code of the link" }),
    field,
    make("p", {}, note),
    copying,
    make("button", { onclick: () => dialog.close() }, "Close"),
  )
  dialog.showModal()
}
