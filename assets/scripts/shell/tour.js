// The guided tour's panel. Its HTML comes from assets/lessons, never from a user.

import { follow, make, setText } from "../dom.js"

/**
 * @param {Model<ShellParameters>} model
 * @param {Act} act
 */
export function makeTour(model, act) {
  const text = make("div")
  /** @param {number} by */
  const move = (by) => act("choose", { key: "lesson", value: (model.state.lesson + by) % (model.state.tour.steps + 1) })
  const previous = make("button", { onclick: () => move(-1) }, "Previous")
  const next = make("button", { class: "primary", onclick: () => move(1) })
  let shown = -1
  follow(model, "state", ({ lesson, tour }) => {
    if (lesson === shown) return
    shown = lesson
    text.innerHTML = tour.html
    previous.disabled = lesson <= 1
    setText(next, lesson === tour.steps ? "Finish" : "Next")
  })
  return make("section", { class: "tour", "aria-label": "Tour" }, text, make("div", { class: "steps" }, previous, next))
}
