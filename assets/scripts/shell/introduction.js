// The chain's equations in the side panel, with each symbol explained.

import { follow, make } from "../dom.js"
import { term } from "../tips.js"

const SYMBOL = /([ψθχφEr][ₙ₊₋₁′]*)/

/** @param {Model<ShellParameters>} model */
export function makeIntroduction(model) {
  const element = make("section", { class: "introduction", "aria-label": "The model" })
  let shown = ""
  follow(model, "state", ({ introduction: { equations, text } }) => {
    if (text === shown) return
    shown = text
    element.replaceChildren(
      ...equations.flatMap(([words, equation]) => [make("p", {}, words), make("p", { class: "equation" }, ...typeset(equation))]),
      make("p", {}, text),
    )
  })
  return element
}

/**
 * Splitting at a group leaves what the group matched at the odd places.
 * @param {string} equation
 */
function typeset(equation) {
  /** @param {string} text */
  const explained = (text) => text.split(SYMBOL).map((piece, n) => (n % 2 ? term("span", piece) : piece))
  return equation.split(/\^\{(.*?)\}/).map((text, n) => make(n % 2 ? "sup" : "span", {}, ...explained(text)))
}
