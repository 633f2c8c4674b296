import { follow, make, setText } from "../dom.js"

// Jupyter closes its websocket on a message of 10 MiB, and base 64 adds a third.
const PIECE_BYTES = 2 ** 21

/** @param {Component<{ label: string, limit: number }>} component */
export function render({ model, el }) {
  const input = make("input", { type: "file", hidden: "" })
  // One piece at a time, since a notebook joins the messages that are waiting.
  let sendNext = () => {}
  model.on("msg:custom", () => sendNext())

  /** @type {(name: string, file: Blob, start: number) => void} */
  function send(name, file, start) {
    const reader = new FileReader()
    const more = start + PIECE_BYTES < file.size
    sendNext = () => {}
    reader.onloadend = () => {
      const content = reader.error ? null : (String(reader.result).split(",")[1] ?? "")
      if (more) sendNext = () => send(name, file, start + PIECE_BYTES)
      model.send_msg({ name, start, more, content })
    }
    reader.readAsDataURL(file.slice(start, start + PIECE_BYTES))
  }
  input.addEventListener("change", () => {
    const file = input.files?.[0]
    if (file) send(file.name, file.slice(0, model.limit + 1), 0)
    input.value = ""
  })
  const button = make("button", { class: "bk-btn", onclick: () => input.click() })
  follow(model, "label", (text) => setText(button, text))
  el.append(button, input)
}
