// The grid of cards. Those of other tabs are only hidden, so that they need not be sent again.

import { makeCard } from "./card.js"
import { follow, make, setText } from "../dom.js"

// Long enough to see what a tap has chosen.
const REVEAL_MS = 700

/**
 * @param {Model<ShellParameters>} model
 * @param {Act} act
 */
export function makeGrid(model, act) {
  const grid = make("div", { class: "grid" })
  const element = make("div", { class: "plots" }, grid)
  /** @type {Map<string, ReturnType<typeof makeCard>>} */
  const cards = new Map()
  /** @type {TabLayout | null} */
  let inView = null
  let arranged = ""
  const shown = () => [...cards.values()].filter((card) => !card.hidden)
  const pager = makePager(element, () => shown().length)
  let revealing = 0
  element.addEventListener("pointerdown", () => clearTimeout(revealing), { capture: true })

  /**
   * Bring the effect of a tap into view: the other plot of a lesson, or else the one that the card names.
   * @param {CardLayout} tapped
   */
  function reveal({ names, reveals }) {
    if (!reveals) return
    const { plots } = model.state.tour
    const other = plots.some((name) => names.includes(name)) && plots.find((name) => !names.includes(name))
    const card = cards.get(placeOf(inView, other || reveals) ?? "")
    revealing = setTimeout(() => card?.scrollIntoView({ behavior: "smooth", block: "nearest", inline: "center" }), REVEAL_MS)
  }

  // The state and the frames arrive apart, so either may be the first to name a new tab.
  function arrange() {
    const { state } = model
    for (const card of cards.values()) card.follow(state)
    const tab = inView
    const alone = placeOf(tab, state.embed || state.full)
    const key = [state.tab, state.lesson, alone].join()
    if (!tab || tab.key !== state.tab || key === arranged) return
    arranged = key
    const taught = state.tour.plots.flatMap((name) => placeOf(tab, name) ?? [])
    const mains = tab.cards.filter(({ main }) => main).map(({ place }) => place)
    // A lesson's plots come first, unless the tab's own main plot is among them.
    const led = taught.length > 0 && !taught.some((place) => mains.includes(place))
    // A lesson that adds a second plot to the main one shows both.
    const leading = led || taught.length > mains.length ? taught : mains
    const order = [...new Set([...leading, ...taught])]
    grid.dataset.leading = String(leading.length)
    grid.classList.toggle("led", led)
    grid.classList.toggle("alone", Boolean(alone))
    for (const [place, card] of cards) {
      card.hidden = alone ? place !== alone : !tab.cards.some((layout) => layout.place === place)
      card.dataset.lead = String(leading.indexOf(place) + 1)
      card.classList.toggle("taught", taught.includes(place))
      card.style.setProperty("--order", String(order.includes(place) ? order.indexOf(place) - order.length : 0))
    }
    // After the new layout, or scroll snapping would follow the card that was in view.
    element.scrollTo(0, 0)
    pager.update()
  }

  /** @param {TabLayout} tab */
  function showTab(tab) {
    inView = tab
    arranged = ""
    grid.style.setProperty("--columns", tab.columns.map((width) => `minmax(0, ${width}fr)`).join(" "))
    grid.style.setProperty("--rows", tab.rows.map((height) => `minmax(16em, ${height}fr)`).join(" ") || "none")
    for (const layout of tab.cards) {
      if (!cards.has(layout.place)) cards.set(layout.place, grid.appendChild(makeCard(layout, model, act, () => reveal(layout))))
    }
    for (const [place, card] of cards) card.hidden = !tab.cards.some((layout) => layout.place === place)
    arrange()
  }

  /** @type {(tab: TabLayout, charts: Record<string, ChartChanges>) => void} */
  function feed(tab, charts) {
    if (tab.key !== inView?.key) showTab(tab)
    for (const [place, changes] of Object.entries(charts)) cards.get(place)?.feed(changes)
  }

  follow(model, "state", arrange)
  new ResizeObserver(() => {
    const em = parseFloat(getComputedStyle(element).fontSize)
    if (!matchMedia("print").matches) grid.dataset.room = roomOf(element.offsetWidth / em, element.offsetHeight / em, model.state.projector)
  }).observe(element)

  /** @returns {[name: string, title: string][]} */
  const titles = () => shown().map((card) => [card.dataset.chart ?? "", card.getAttribute("aria-label") ?? ""])
  return Object.assign(element, { feed, titles, pager })
}

/** @type {(tab: TabLayout | null, chart: string) => string | undefined} */
function placeOf(tab, chart) {
  return tab?.cards.find(({ names }) => names.includes(chart))?.place
}

/**
 * What there is room for: the grid that the tab declares, two cards across, or one. Sizes are in em.
 * @type {(width: number, height: number, projector: boolean) => string}
 */
function roomOf(width, height, projector) {
  if (width >= (projector ? 72 : 64) && height >= 33) return "declared"
  return width >= 46 && height >= 26 ? "two" : "one"
}

/**
 * Under plots that lie side by side: which one is in view, and that there are more.
 * @type {(scroller: HTMLElement, count: () => number) => HTMLElement & { update(): void }}
 */
function makePager(scroller, count) {
  const stride = () => (scroller.scrollWidth - scroller.clientWidth) / Math.max(count() - 1, 1)
  const place = () => Math.round(scroller.scrollLeft / stride()) || 0
  /** @type {(label: string, sign: string, by: number) => HTMLButtonElement} */
  const arrow = (label, sign, by) =>
    make("button", { "aria-label": label, onclick: () => scroller.scrollTo({ left: (place() + by) * stride(), behavior: "smooth" }) }, sign)
  const [previous, text, next] = [arrow("Previous plot", "‹", -1), make("span"), arrow("Next plot", "›", 1)]
  const element = make("div", { class: "pager", hidden: "" }, previous, text, next)

  function update() {
    element.hidden = count() < 2
    setText(text, `Plot ${place() + 1} of ${count()}: swipe for more`)
    previous.disabled = place() <= 0
    next.disabled = place() >= count() - 1
  }
  scroller.addEventListener("scroll", update, { passive: true })
  return Object.assign(element, { update })
}
