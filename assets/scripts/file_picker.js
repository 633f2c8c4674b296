export function render({ model, el }) {
  const input = make("input", { type: "file", hidden: "" })
  input.addEventListener("change", () => {
    const [file] = input.files
    if (!file) return
    const reader = new FileReader()
    reader.onload = () => model.send_msg({ name: file.name, content: reader.result.split(",")[1] ?? "" })
    reader.readAsDataURL(file.slice(0, model.limit + 1))
    input.value = ""
  })
  el.append(make("button", { class: "bk-btn", onclick: () => input.click() }, model.label), input)
}
