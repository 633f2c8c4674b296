// The buttons in a card's heading that choose what it shows.

import { make, setPressed } from "../dom.js"

/** @param {Act} act */
export function makeOptions(act) {
  const element = make("div", { class: "options", role: "group", "aria-label": "What this plot shows", hidden: "" })

  /** @param {ChartText} text */
  function show({ choice, options }) {
    // Made only once, so that the pressed button keeps the keyboard's focus.
    if (!element.children.length) {
      for (const [label, value] of options) {
        element.append(make("button", { onclick: () => act("choose", { key: choice, value }) }, label))
      }
    }
    options.forEach(([, , chosen], n) => setPressed(element.children[n], chosen))
    element.hidden = !options.length
  }
  return Object.assign(element, { show })
}
