import { follow, make, setText } from "../dom.js"

/** @param {Component<{ label: string, value: boolean }>} component */
export function render({ model, el }) {
  const input = make("input", { type: "checkbox", onchange: () => model.send_msg({ value: input.checked }) })
  const label = make("span")
  el.append(make("label", { class: "tick" }, input, label))
  follow(model, "label", (text) => setText(label, text))
  follow(model, "value", (value) => (input.checked = value))
}
