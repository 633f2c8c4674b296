// A chart on the page: its figure, with title, legend, caption, summary and buttons.

import { icon, make, setPressed, setText } from "../dom.js"
import { Figure } from "./figure.js"
import { makeOptions } from "./options.js"
import { makePrinted } from "./print.js"
import { SHARE, askForLink } from "../share.js"
import { term } from "../tips.js"

const UNZOOM = "M4 5v5h5M4.6 10A8 8 0 1 1 4 14"
const DOWNLOAD = "M12 4v11M7 11l5 5 5-5M5 20h14"
const EXPAND = "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5"
const SHRINK = "M9 4v5H4M20 9h-5V4M15 20v-5h5M4 15h5v5"
const OPEN = "M14 4h6v6M20 4l-9 9M18 14v6H4V6h6"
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
 * @param {Model<ShellParameters>} model
 * @param {Act} act
 * @param {() => void} tapped
 */
export function makeCard({ place, columns, rows }, model, act, tapped) {
  // Several charts may take turns in one place, each with its own gestures.
  let name = place
  /** @type {Gestures} */
  const gestures = {
    wanted: [],
    setsView: false,
    zoomable: true,
    recorded: Boolean(model.recorded),
    tapped,
    send: (kind, numbers) => act(kind, { chart: name, numbers }),
    move: (key, value, number) => act("move", { chart: name, key, value, number }),
  }
  const figures = {
    plot: new Figure(make("div", { class: "figure" }), gestures),
    inset: new Figure(make("div", { class: "inset", hidden: "" }), gestures),
  }
  /** @type {HTMLElement} */
  const title = term("span", "", () => [element.getAttribute("aria-label") ?? "", ...figures.plot.words, ...figures.inset.words])
  const options = makeOptions(act)
  const legend = makeLegend()
  const caption = make("p", { class: "caption" })
  const plot = make("div", { class: "plot", role: "img", tabindex: 0 }, figures.plot.element, figures.inset.element)
  const { handles } = figures.plot
  plot.addEventListener("keydown", (event) => {
    const turned = handles.sketch.arrows?.[event.key]
    if (turned) return handles.press(event, ...turned)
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

  const expand = tool("Fill the screen", EXPAND, () => act("choose", { key: "full", value: model.state.full ? "" : name }))
  // The header has another, but not in full screen.
  const share = tool("Share", SHARE, () => askForLink(act))
  const whole = "Open the whole dashboard"
  const open = make("a", { class: "tool", target: "_blank", title: whole, "aria-label": whole }, icon(OPEN))
  const unzoom = tool("Undo zoom", UNZOOM, () => {
    figures.plot.undoZoom()
    act("unzoom", { chart: name })
  })
  const head = make("div", { class: "head" }, make("h2", {}, title), options, make("div", { class: "tools" }, unzoom, download, formats, share, expand, open))
  const room = make("div", { class: "room" }, plot, handles.element)
  const printed = makePrinted(plot, Object.values(figures))
  const style = `--span-columns: ${columns}; --span-rows: ${rows}`
  const element = make("section", { class: "card", "data-chart": name, style }, head, legend, room, printed, caption)
  showFormats(false)
  download.hidden = Boolean(model.recorded)
  addEventListener("keydown", (event) => event.key === "Escape" && showFormats(false))

  /** @param {PageState} state */
  function follow({ full, embed, zoom, query }) {
    setPressed(expand, Boolean(full))
    expand.querySelector("path")?.setAttribute("d", full ? SHRINK : EXPAND)
    expand.hidden = Boolean(embed)
    share.hidden = !full || Boolean(embed) || model.embedded || Boolean(model.recorded)
    open.hidden = !embed || model.embedded
    open.href = `?${query.replace(/&embed=[^&]*/, "")}`
    figures.plot.allowDragging(Boolean(full))
    figures.plot.followLink(zoom[name] ?? null)
  }

  /** @param {ChartText} text */
  function showText(text) {
    if (text.name !== name) figures.plot.changeChart(model.state.zoom[text.name] ?? null)
    name = element.dataset.chart = text.name
    gestures.zoomable = text.zoomable
    unzoom.hidden = !gestures.zoomable
    gestures.wanted = text.gestures
    gestures.setsView = text.sets_view
    options.show(text)
    setText(title, text.title.replaceAll(/ ([=±]) /g, "\u00a0$1\u00a0"))
    setText(caption, text.caption)
    caption.classList.toggle("drags", /drag/i.test(text.caption) && !text.gestures.includes("move"))
    element.setAttribute("aria-label", text.title)
    plot.setAttribute("aria-label", text.summary)
    plot.classList.toggle("square", text.square)
    plot.classList.toggle("beside", text.inset_beside)
    handles.chooseSketch(name)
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
  return Object.assign(element, { feed, follow, figures })
}

/** A chart's legend, with a colour bar for an image. */
function makeLegend() {
  const element = make("ul", { class: "legend", "aria-label": "Legend" })
  let shown = ""
  /** @param {LegendEntry[]} entries */
  function show(entries) {
    if (shown === JSON.stringify(entries)) return
    shown = JSON.stringify(entries)
    element.replaceChildren(...entries.map(makeEntry))
  }
  return Object.assign(element, { show })
}

/** @param {LegendEntry} entry */
function makeEntry({ name, swatch, paint, ticks }) {
  const sample = make("i", { class: swatch, style: `--paint: ${paint}` })
  if (!ticks) return make("li", {}, sample, term("span", name))
  const labels = ticks.map(([text, place]) => make("span", { style: `left: ${100 * place}%` }, text))
  return make("li", {}, term("span", name), make("div", { class: "colour-bar" }, sample, ...labels))
}
