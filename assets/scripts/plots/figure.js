// A Bokeh figure, built from a template and then fed by nhdash/page/feed.py.
// Data is written into its sources, which keeps the user's zoom.

import { afterEachPaint, allowSlowGestures, paintQuickly } from "../bokeh_internals.js"
import { writeColumns } from "./columns.js"
import { Handles } from "./handles.js"
import { makeTapValue } from "./tap.js"
import { ZoomLink } from "./zoom_link.js"

// A wheel or a window's edge moves in many small steps, and only the last one matters.
const SETTLING_MS = 200
const ANSWER_MS = 1500
const LETTER_EM = 0.58
// Subscripts take about this much of a letter's width.
const NARROW_LETTERS = 0.7
// Beside the frame, for the axis and the margins.
const BORDERS_EM = 6
const BORDERS = ["min_border_left", "min_border_bottom", "min_border_top", "min_border_right"]
const FONT_SIZE = /"([\d.]+)em"/g

export class Figure {
  /** @type {BokehView | null} */
  view = null
  /** @type {(Pair | null)[]} */
  limits = [null, null]
  /** @type {TypeSize | null} */
  typeSize = null
  /** @type {LabelLayout[]} */
  labelLayouts = []
  queue = Promise.resolve()
  draggable = false
  /** The labels and scales of the axes on which the zoom was chosen. */
  scales = ""
  template = ""
  /** In pixels. To measure it for each frame would make the browser lay the page out an extra time. */
  size = { font: 0, width: 0, height: 0 }
  shownZoom = ""
  /** @type {[AxisSpec, AxisSpec] | null} The axes that must wait, or a handle would slip from under the hand. */
  heldAxes = null
  /** @type {Partial<Record<Gesture | "answer", number>>} */
  timers = {}

  /**
   * @param {HTMLElement} element
   * @param {Gestures} gestures
   */
  constructor(element, gestures) {
    this.element = element
    this.gestures = gestures
    this.link = new ZoomLink((numbers) => gestures.send("view", numbers), SETTLING_MS)
    this.showValue = makeTapValue(element)
    this.handles = new Handles(this, gestures)
    allowSlowGestures()
    paintQuickly()
    new ResizeObserver(() => {
      this.fitType()
      this.reportSize()
    }).observe(element)
  }

  get plot() {
    return this.view?.model ?? null
  }

  /**
   * Building is asynchronous, and changes must apply in order.
   * @param {FigureChanges} changes
   */
  feed(changes) {
    this.queue = this.queue.then(() => this.apply(changes)).catch(reportError)
  }

  /** @param {FigureChanges} changes */
  async apply({ template, columns, axes, names, colour_limits, labels, hand }) {
    // A student who leaves a room's frames, or returns to them, is sent the same template again.
    if (template && template !== this.template) await this.build(template)
    const { plot } = this
    if (!plot) return
    if (columns) await writeColumns(plot, columns)
    this.heldAxes = axes ?? this.heldAxes
    if (!this.handles.held || template) this.showHeldAxes()
    names?.forEach((name, index) => (plot.renderers[index].name = name))
    const images = plot.renderers.filter(({ data_source }) => "image" in data_source.data)
    colour_limits?.forEach((ends, n) => ends && images[n].glyph.color_mapper.setv({ low: ends[0], high: ends[1] }))
    if (labels) {
      this.labelLayouts = labels
      this.showLabels()
    }
    this.handles.follow(hand)
  }

  showHeldAxes() {
    if (this.plot && this.heldAxes) this.setAxes(this.plot, this.heldAxes)
    this.heldAxes = null
  }

  /** @param {string} template */
  async build(template) {
    if (this.view) {
      Bokeh.documents.splice(Bokeh.documents.indexOf(this.view.model.document), 1)
      this.view.remove()
    }
    this.template = template
    const typeSize = new TypeSize(template, this.fontSize)
    const { root } = typeSize
    const doc = { version: Bokeh.version, title: document.title, roots: [root] }
    const views = await Bokeh.embed.embed_item({ doc, root_id: root.id }, this.element)
    this.view = views.roots[0]
    const plot = this.view.model
    this.limits = [null, null]
    // They come again with the template, and Bokeh 3.10 complains of a text that is set twice at once.
    this.labelLayouts = []
    this.typeSize = typeSize
    this.fitType()
    this.reportSize()
    const { view } = this
    const { send } = this.gestures
    afterEachPaint(view, () => this.handles.place())
    plot.on_event("tap", (tap) => {
      const { anywhere } = this.handles.sketch
      if (anywhere) return this.handles.moveTo(anywhere, [tap.x, tap.y])
      const touched = this.showValue(view, tap)
      if (!this.wants("click")) return
      send("click", touched ?? [tap.x, tap.y])
      if (touched) this.gestures.tapped()
    })
    for (const range of this.ranges) range.change.connect(() => this.followRanges())
    if (this.wants("drag")) {
      const [box, wheel] = plot.toolbar.tools
      box.setv({ dimensions: "width" })
      wheel.setv({ active: false })
      plot.on_event("rangesupdate", ({ x0, x1 }) => {
        send("drag", [x0, x1])
        this.showAll()
      })
    } else plot.on_event("rangesupdate", () => this.reportZoom())
    this.allowDragging(this.draggable)
  }

  get fontSize() {
    return parseFloat(getComputedStyle(this.element).fontSize)
  }

  get labelSlots() {
    return this.plot?.center.filter((model) => model.type === "Label") ?? []
  }

  fitType() {
    // A notebook takes cells that are out of view off the page, where they have no size.
    const { fontSize, element } = this
    if (!this.plot || !fontSize) return
    this.size = { font: fontSize, width: element.clientWidth, height: element.clientHeight }
    this.typeSize?.change(this.plot, this.labelSlots, fontSize)
    this.showLabels()
  }

  // As a fraction of the frame.
  get letterWidth() {
    const { font, width } = this.size
    return (LETTER_EM * font) / (width - BORDERS_EM * font)
  }

  // The layout that suits the plot's width.
  get labels() {
    const letter = this.letterWidth
    return (this.labelLayouts.filter(([most]) => letter > 0 && letter <= most).at(-1) ?? this.labelLayouts[0])?.[1] ?? []
  }

  // The symbols that are drawn on the canvas, where they cannot explain themselves.
  get words() {
    const axes = this.plot ? [...this.plot.below, ...this.plot.left] : []
    return [...axes.map((axis) => axis.axis_label ?? ""), ...this.labels.map(([text]) => text)]
  }

  get ranges() {
    return this.plot ? [this.plot.x_range, this.plot.y_range] : []
  }

  // The ranges in view, if the user has changed them.
  get zoom() {
    const extents = this.ranges.map(({ start, end }) => [start, end])
    return this.limits.some((limits, n) => limits && String(limits) !== String(extents[n])) ? extents : null
  }

  /** @type {(plot: BokehPlot, axes: [AxisSpec, AxisSpec]) => void} */
  setAxes(plot, axes) {
    axes.forEach(([label, limits], n) => {
      plot[n ? "left" : "below"][0].setv({ axis_label: label })
      this.limits[n] = limits ?? this.limits[n]
    })
    const scales = String(axes.map(([label, , log]) => [label, log]))
    if (this.scales && scales !== this.scales) this.link.choose(null)
    this.scales = scales
    this.showWanted()
  }

  // Whether a zoom is the browser's own, and not a new window that the server computes.
  get magnifies() {
    return this.gestures.zoomable && !this.gestures.setsView && !this.wants("drag")
  }

  // A zoom lasts for as long as it shows some of what the chart covers.
  showWanted() {
    const { plot } = this
    const sides = this.link.wanted
    if (!plot || !sides || !this.magnifies) return this.showAll()
    const wanted = [sides.slice(0, 2), sides.slice(2)]
    const logs = [plot.x_scale, plot.y_scale].map(({ type }) => type === "LogScale")
    const lost = wanted.some(([start, end], n) => {
      const [low, high] = this.limits[n] ?? [-Infinity, Infinity]
      return end <= low || start >= high || (logs[n] && start <= 0)
    })
    if (lost) return this.undoZoom()
    wanted.forEach(([start, end], n) => this.ranges[n].setv({ start, end }))
    this.sendWhenSettled("zoom", sides)
  }

  /** @param {Sides | null} sides the link's zoom for this chart */
  followLink(sides) {
    if (!this.link.hear(sides)) return
    this.scales = "" // they may be about to change with it
    this.queue = this.queue.then(() => this.showWanted()).catch(reportError)
  }

  /** @param {Sides | null} sides the link's zoom for the chart that takes this one's place */
  changeChart(sides) {
    this.link.restart(sides)
    this.scales = this.template = ""
  }

  showAll() {
    this.limits.forEach((limits, n) => limits && this.ranges[n].setv({ start: limits[0], end: limits[1] }))
  }

  /**
   * Zoom and pan from the keyboard: scale the view, and shift it by fractions of its size.
   * @type {(scale: number, right: number, up: number) => void}
   */
  move(scale, right, up) {
    if (!this.plot || !this.gestures.zoomable) return
    const x = moved(this.plot.x_range, this.plot.x_scale, scale, right)
    const y = moved(this.plot.y_range, this.plot.y_scale, scale, up)
    if (this.wants("drag")) return this.gestures.send("drag", [x.start, x.end])
    this.plot.x_range.setv(x)
    this.plot.y_range.setv(y)
    this.reportZoom()
  }

  undoZoom() {
    clearTimeout(this.timers.zoom)
    this.link.choose(null)
    this.showAll()
  }

  /** @param {Gesture} kind */
  wants(kind) {
    return this.gestures.wanted.includes(kind)
  }

  /** @type {(kind: Gesture, numbers: number[]) => void} */
  sendWhenSettled(kind, numbers) {
    clearTimeout(this.timers[kind])
    if (this.wants(kind)) this.timers[kind] = setTimeout(() => this.gestures.send(kind, numbers), SETTLING_MS)
  }

  reportZoom() {
    const sides = /** @type {Sides} */ (this.ranges.flatMap(({ start, end }) => [start, end]))
    this.sendWhenSettled("zoom", sides)
    if (this.magnifies) this.link.choose(sides)
    clearTimeout(this.timers.answer)
    // A view that the server refuses, such as one below E = 0, gets no new limits.
    if (this.gestures.setsView) this.timers.answer = setTimeout(() => this.showAll(), ANSWER_MS)
  }

  reportSize() {
    const { clientWidth, clientHeight } = this.element
    if (this.plot && clientWidth) this.sendWhenSettled("resize", [clientWidth, clientHeight])
  }

  // Both ranges and their limits may change in one go, and only the outcome matters.
  followRanges() {
    queueMicrotask(() => {
      const zoom = String(this.zoom ?? "")
      if (zoom === this.shownZoom) return
      this.shownZoom = zoom
      this.element.classList.toggle("zoomed", Boolean(zoom))
      this.showLabels()
    })
  }

  showLabels() {
    const { labels } = this
    const [start, end] = this.zoom?.[0] ?? [-Infinity, Infinity]
    const rowHeight = 1.35 * this.size.font
    const height = this.size.height || Infinity
    this.labelSlots.forEach((slot, n) => {
      // On a low plot the lower rows would cover the curves.
      if (n >= labels.length || labels[n][2] * rowHeight > height / 8) return slot.setv({ visible: false })
      const [text, x, row, leftward, text_color] = labels[n]
      // Half a label would read as another. The server lays them out again for a zoom, but a handout cannot.
      const room = (leftward ? x - start : end - x) / (end - start)
      if (x < start || x > end || room < NARROW_LETTERS * text.length * this.letterWidth) return slot.setv({ visible: false })
      const side = leftward ? { text_align: "right", x_offset: -3 } : { text_align: "left", x_offset: 3 }
      slot.setv({ visible: true, text, x, text_color, y_offset: -3 - row * rowHeight, ...side })
    })
  }

  /**
   * A finger on a small plot should scroll the page, so it zooms only one that fills the screen.
   * @param {boolean} allowed
   */
  allowDragging(allowed) {
    this.draggable = allowed
    const { zoomable } = this.gestures
    if (!this.plot || (zoomable && !matchMedia("(pointer: coarse)").matches)) return
    for (const tool of this.plot.toolbar.tools.slice(0, 2)) tool.setv({ active: allowed && zoomable })
  }
}

/** @type {(range: BokehPlot["x_range"], axisScale: BokehModel, scale: number, shift: number) => { start: number, end: number }} */
function moved(range, axisScale, scale, shift) {
  const log = axisScale.type === "LogScale"
  const [low, high] = [range.start, range.end].map(log ? Math.log : Number)
  const ends = [-0.5, 0.5].map((side) => (low + high) / 2 + (high - low) * (side * scale + shift))
  const [start, end] = ends.map(log ? Math.exp : Number)
  return { start, end }
}

/** The size of a figure's type and borders. Templates give type in em, which Bokeh does not take from the card by itself. */
class TypeSize {
  /**
   * Sizes the template before it is built, since Bokeh lays a figure out again for each later change.
   * @param {string} template
   * @param {number} pixels the size of the card's type, or NaN while the card is off the page
   */
  constructor(template, pixels) {
    const design = JSON.parse(template).attributes
    const [designSize] = design.tags
    this.pixels = pixels || designSize
    /** @type {[side: string, em: number][]} */
    this.borders = BORDERS.map((side) => [side, design[side] / designSize])
    /** @type {{ id: string, attributes: object }} */
    this.root = JSON.parse(template.replace(FONT_SIZE, (_, em) => `"${em * this.pixels}px"`))
    Object.assign(this.root.attributes, this.bordersInPixels)
  }

  get bordersInPixels() {
    return Object.fromEntries(this.borders.map(([side, em]) => [side, Math.round(em * this.pixels)]))
  }

  /** @type {(plot: BokehPlot, labels: BokehModel[], pixels: number) => void} */
  change(plot, labels, pixels) {
    const factor = pixels / this.pixels
    if (factor === 1) return
    this.pixels = pixels
    /** @type {(model: BokehModel, property: string) => void} */
    const scale = (model, property) => model.setv({ [property]: `${factor * parseFloat(String(Reflect.get(model, property)))}px` })
    for (const axis of [...plot.below, ...plot.left]) {
      scale(axis, "major_label_text_font_size")
      scale(axis, "axis_label_text_font_size")
    }
    const texts = plot.renderers.map(({ glyph }) => glyph).filter(({ type }) => type === "Text")
    for (const label of labels) scale(label, "text_font_size")
    for (const glyph of texts) glyph.setv({ text_font_size: { value: `${factor * parseFloat(glyph.text_font_size.value)}px` } })
    plot.setv(this.bordersInPixels)
  }
}
