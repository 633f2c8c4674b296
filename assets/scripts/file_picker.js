import { follow, make, setText } from "./dom.js"

/** @param {Component<{ label: string, limit: number }>} component */
export function render({ model, el }) {
  const input = make("input", { type: "file", hidden: "" })
  input.addEventListener("change", () => {
    const file = input.files?.[0]
    if (!file) return
    const reader = new FileReader()
    reader.onload = () => model.send_msg({ name: file.name, content: String(reader.result).split(",")[1] ?? "" })
    reader.readAsDataURL(file.slice(0, model.limit + 1))
    input.value = ""
  })
  const button = make("button", { class: "bk-btn", onclick: () => input.click() })
  follow(model, "label", (text) => setText(button, text))
  el.append(button, input)
}
