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
    for (const layout of tab.cards) {
      if (!cards.has(layout.name)) cards.set(layout.name, element.appendChild(makeCard(layout, act)))
    }
    for (const [name, card] of cards) card.hidden = !tab.cards.some((layout) => layout.name === name)
  }

  /** @type {(tab: TabLayout, charts: Record<string, ChartChanges>) => void} */
  function feed(tab, charts) {
    if (tab.key !== inView?.key) showTab(tab)
    for (const [name, changes] of Object.entries(charts)) cards.get(name)?.feed(changes)
    element.classList.toggle("squares", Boolean(element.querySelector(".card:not([hidden]) .plot.square")))
  }
  return Object.assign(element, { feed })
}
