import { follow, make, setText } from "../dom.js"

/** @param {Component<{ buttons: ButtonSpec[] }>} component */
export function render({ model, el }) {
  /** @type {HTMLButtonElement[]} */
  const shown = []
  // Buttons are rewritten in place, so that one keeps the keyboard's focus as its label changes.
  follow(model, "buttons", (buttons) => {
    for (const spare of shown.splice(buttons.length)) spare.remove()
    buttons.forEach(({ label, enabled, visible, role, width }, index) => {
      const button = (shown[index] ??= el.appendChild(make("button", { onclick: () => model.send_msg({ index }) })))
      Object.assign(button, { className: `bk-btn ${role}`, disabled: !enabled, hidden: !visible })
      button.style.setProperty("--share", String(width))
      setText(button, label)
    })
  })
}
