import { follow, make, setText } from "../dom.js"

// The next position is sent once the server has answered the last, so a busy one is sent fewer.
const LEAST_WAIT_MS = 25
const LONGEST_WAIT_MS = 250

/** @param {Component<{ spec: SliderSpec }>} component */
export function render({ model, el }) {
  const input = make("input", { type: "range" })
  const name = make("span")
  const shown = make("b", { "aria-hidden": "true" })
  const caption = make("span", { class: "caption" }, name, shown)
  el.append(make("label", { class: "slider" }, caption, input))

  let timer = 0
  let unsent = false
  let sentAt = 0
  const send = () => {
    clearTimeout(timer)
    timer = 0
    if (!unsent) return show(model.spec)
    unsent = answered = false
    model.send_msg({ value: Number(input.value) })
    sentAt = performance.now()
    timer = setTimeout(send, LONGEST_WAIT_MS)
  }
  let answered = true
  model.on("spec", () => {
    answered = true
    if (!timer) return
    clearTimeout(timer)
    timer = setTimeout(send, sentAt + LEAST_WAIT_MS - performance.now())
  })
  let touched = -Infinity
  input.addEventListener("input", () => {
    unsent = true
    touched = performance.now()
    // Now, before the browser paints, so that the server works meanwhile. A timer would fire after the paint.
    if (!timer || (answered && touched >= sentAt + LEAST_WAIT_MS)) send()
  })

  let settling = 0
  /** @param {SliderSpec} spec */
  function show(spec) {
    setText(name, spec.label)
    setText(shown, spec.shown)
    caption.classList.toggle("unseen", spec.bare)
    // The server's echo of an earlier position must not pull the thumb from under the hand.
    clearTimeout(settling)
    if (performance.now() < touched + 500) settling = setTimeout(() => show(model.spec), 500)
    else Object.assign(input, { min: spec.low, max: spec.high, step: spec.step, value: spec.value })
  }
  follow(model, "spec", show)
}
