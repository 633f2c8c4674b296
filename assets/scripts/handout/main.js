// Starts a handout: the live page's own shell, with a recording in place of the server.

import { make, setText } from "../dom.js"
import { makeModel } from "./model.js"
import { readRecording } from "./recording.js"
import { render } from "../shell/shell.js"

const [message, page, packed] = ["message", "page", "recording"].map(
  (id) => /** @type {HTMLElement} */ (document.getElementById(id)),
)
try {
  const recording = await readRecording(packed.textContent ?? "")
  const el = make("div")
  page.attachShadow({ mode: "open" }).append(...recording.styles.shell.map((css) => make("style", {}, css)), el)
  render({ model: makeModel(recording), el })
  message.remove()
  packed.remove()
} catch (error) {
  setText(message, `This handout cannot be shown (${error}). The file may be damaged, or the browser too old.`)
}
