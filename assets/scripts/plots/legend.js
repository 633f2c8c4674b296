// A chart's legend, with a colour bar for an image.

import { make } from "../dom.js"
import { term } from "../tips.js"

export function makeLegend() {
  const element = make("ul", { class: "legend", "aria-label": "Legend" })
  /** @param {LegendEntry[]} entries */
  const show = (entries) => element.replaceChildren(...entries.map(makeEntry))
  return Object.assign(element, { show })
}

/** @param {LegendEntry} entry */
function makeEntry({ name, swatch, paint, ticks }) {
  const sample = make("i", { class: swatch, style: `--paint: ${paint}` })
  if (!ticks) return make("li", {}, sample, term("span", name))
  const labels = ticks.map(([text, place]) => make("span", { style: `left: ${100 * place}%` }, text))
  return make("li", {}, term("span", name), make("div", { class: "colour-bar" }, sample, ...labels))
}
