// A chart on the page: its figure, with title, legend, caption, summary and buttons.

import { icon, make, setPressed, setText } from "./dom.js"
import { Figure } from "./figure.js"
import { makeLegend } from "./legend.js"
import { makeOptions } from "./options.js"

const UNZOOM = "M4 5v5h5M4.6 10A8 8 0 1 1 4 14"
const DOWNLOAD = "M12 4v11M7 11l5 5 5-5M5 20h14"
const EXPAND = "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5"
/** @type {Record<string, [scale: number, right: number, up: number]>} */
const MOVES = {
  "+": [0.5, 0, 0],
  "=": [0.5, 0, 0],
  "-": [2, 0, 0],
  ArrowLeft: [1, -0.2, 0],
  ArrowRight: [1, 0.2, 0],
  ArrowUp: [1, 0, 0.2],
  ArrowDown: [1, 0, -0.2],
}

/**
 * @param {CardLayout} layout
 * @param {Act} act
 */
export function makeCard({ place, columns, rows, main }, act) {
  // Several charts may take turns in one place, each with its own gestures.
  let name = place
  /** @type {Gestures} */
  const gestures = { wanted: [], setsView: false, send: (kind, numbers) => act(kind, { chart: name, numbers }) }
  const figures = {
    plot: new Figure(make("div", { class: "figure" }), gestures),
    inset: new Figure(make("div", { class: "inset", hidden: "" }), gestures),
  }
  const title = make("h2")
  const options = makeOptions(act)
  const legend = makeLegend()
  const caption = make("p", { class: "caption" })
  const plot = make("div", { class: "plot", role: "img", tabindex: 0 }, figures.plot.element, figures.inset.element)
  plot.addEventListener("keydown", (event) => {
    if (!(event.key in MOVES) || event.ctrlKey || event.metaKey || event.altKey) return
    event.preventDefault()
    figures.plot.move(...MOVES[event.key])
  })

  /** @type {(label: string, path: string, onclick: () => void) => HTMLButtonElement} */
  const tool = (label, path, onclick) =>
    make("button", { class: "tool", title: label, "aria-label": label, onclick }, icon(path))
  const formats = make("div", { class: "formats" })
  /** @param {boolean} open */
  const showFormats = (open) => {
    formats.hidden = !open
    download.setAttribute("aria-expanded", String(open))
  }
  const download = tool("Download", DOWNLOAD, () => showFormats(Boolean(formats.hidden)))
  for (const format of ["csv", "xlsx", "png", "svg", "pdf"]) {
    const onclick = () => {
      const [x, y] = figures.plot.zoom ?? [null, null]
      act("download", { chart: name, format, x, y })
      showFormats(false)
      download.focus()
    }
    formats.append(make("button", { onclick }, format.toUpperCase()))
  }

  /** @param {boolean} full */
  const fill = (full) => {
    element.classList.toggle("full", full)
    setPressed(expand, full)
    figures.plot.allowDragging(full)
  }
  const expand = tool("Fill the screen", EXPAND, () => fill(!element.classList.contains("full")))
  const unzoom = tool("Undo zoom", UNZOOM, () => {
    figures.plot.undoZoom()
    act("unzoom", { chart: name })
  })
  const head = make("div", { class: "head" }, title, options, make("div", { class: "tools" }, unzoom, download, formats, expand))
  const room = make("div", { class: "room" }, plot)
  const style = `--span-columns: ${columns}; --span-rows: ${rows}`
  const element = make("section", { class: main ? "card main" : "card", "data-chart": name, style }, head, legend, room, caption)
  const close = () => {
    fill(false)
    showFormats(false)
  }
  close()
  addEventListener("keydown", (event) => event.key === "Escape" && close())

  /** @param {ChartText} text */
  function showText(text) {
    name = element.dataset.chart = text.name
    gestures.wanted = text.gestures
    gestures.setsView = text.sets_view
    options.show(text)
    setText(title, text.title)
    setText(caption, text.caption)
    element.setAttribute("aria-label", text.title)
    plot.setAttribute("aria-label", text.summary)
    plot.classList.toggle("square", text.square)
    legend.show(text.legend)
  }

  /** @param {ChartChanges} changes */
  function feed(changes) {
    if (changes.text) showText(changes.text)
    if (changes.plot) figures.plot.feed(changes.plot)
    if (changes.inset) {
      figures.inset.element.hidden = false
      figures.inset.feed(changes.inset)
    }
  }
  // For the console, and for tests.
  return Object.assign(element, { feed, figures })
}
