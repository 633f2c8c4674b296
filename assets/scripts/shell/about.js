// The dialog that says what the page is, whom to cite, and what its symbols mean.

import { make } from "../dom.js"

/** @type {(dialog: HTMLDialogElement, model: Model<ShellParameters>, symbols: Meaning[]) => void} */
export function showAbout(dialog, model, symbols) {
  const text = make("div", { class: "about", tabindex: 0, autofocus: "" })
  text.innerHTML = model.about // from assets/about.html, never from a user
  text.append(
    make("p", {}, model.recorded ?? ""),
    make("h3", {}, "Symbols"),
    make("dl", {}, ...symbols.flatMap(([symbol, meaning]) => [make("dt", {}, symbol), make("dd", {}, meaning)])),
  )
  dialog.setAttribute("aria-label", "About")
  dialog.replaceChildren(text, make("button", { onclick: () => dialog.close() }, "Close"))
  dialog.showModal()
}
