// The grid of cards. Those of other tabs are only hidden, so that they keep their zoom.

import { makeCard } from "./card.js"
import { make } from "./dom.js"

/** @param {Act} act */
export function makeGrid(act) {
  const element = make("div", { class: "grid" })
  /** @type {Map<string, ReturnType<typeof makeCard>>} */
  const cards = new Map()
  /** @type {TabLayout | null} */
  let inView = null

  /** @param {TabLayout} tab */
  function showTab(tab) {
    inView = tab
    element.style.setProperty("--columns", tab.columns.map((width) => `minmax(0, ${width}fr)`).join(" "))
    element.style.setProperty("--rows", tab.rows.map((height) => `minmax(16em, ${height}fr)`).join(" ") || "none")
    element.classList.toggle("with-main", tab.cards.some(({ main }) => main))
    for (const layout of tab.cards) {
      if (!cards.has(layout.place)) cards.set(layout.place, element.appendChild(makeCard(layout, act)))
    }
    for (const [place, card] of cards) card.hidden = !tab.cards.some((layout) => layout.place === place)
  }

  /** @type {(tab: TabLayout, charts: Record<string, ChartChanges>) => void} */
  function feed(tab, charts) {
    if (tab.key !== inView?.key) showTab(tab)
    for (const [place, changes] of Object.entries(charts)) cards.get(place)?.feed(changes)
    element.classList.toggle("squares", Boolean(element.querySelector(".card:not([hidden]) .plot.square")))
  }
  return Object.assign(element, { feed })
}
