export function render({ model, el }) {
  const input = make("input", { type: "checkbox", onchange: () => model.send_msg({ value: input.checked }) })
  el.append(make("label", { class: "tick" }, input, model.label))
  follow(model, "value", (value) => (input.checked = value))
}
