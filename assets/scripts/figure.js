// A Bokeh figure, built from a template and then fed by nhdash/views/feed.py.
// Data is written into its sources, which keeps the user's zoom.

const FONT_SIZES = ["major_label_text_font_size", "axis_label_text_font_size", "text_font_size"]

// Bokeh takes a button held for 300 ms as a long press, and then ignores the drag or click.
Bokeh.require("core/ui_gestures").UIGestures.press_threshold = 60_000

class Figure {
  // `respond` may have click(x, y), and drag(low, high), which replaces magnifying.
  constructor(element, respond) {
    Object.assign(this, { element, respond, plot: null, limits: [null, null], queue: Promise.resolve() })
    Object.assign(this, { sizes: [], labels: [] })
    new ResizeObserver(() => this.fitType()).observe(element)
  }

  // Building is asynchronous, and changes must apply in order.
  feed(changes) {
    this.queue = this.queue.then(() => this.apply(changes)).catch(reportError)
  }

  async apply({ template, columns, axes, names, colour_limit, labels }) {
    if (template) await this.build(JSON.parse(template))
    const { plot } = this
    if (!plot) return
    if (columns) this.write(columns)
    if (axes) this.setAxes(axes)
    names?.forEach((name, index) => (plot.renderers[index].name = name))
    if (colour_limit?.length) plot.renderers[0].glyph.color_mapper.setv({ low: 0, high: colour_limit[0] })
    if (labels) this.setLabels((this.labels = labels))
  }

  async build(root) {
    if (this.plot) {
      Bokeh.documents.splice(Bokeh.documents.indexOf(this.plot.document), 1)
      this.view.remove()
    }
    const doc = { version: Bokeh.version, title: document.title, roots: [root] }
    const views = await Bokeh.embed.embed_item({ doc, root_id: root.id }, this.element)
    ;[this.view] = views.roots
    const plot = (this.plot = this.view.model)
    this.limits = [null, null]
    const texts = [...plot.below, ...plot.left, ...this.labelSlots]
    this.sizes = texts.flatMap((model) =>
      FONT_SIZES.filter((name) => name in model).map((name) => [model, name, parseFloat(model[name])]),
    )
    this.fitType()
    const { click, drag } = this.respond
    if (click) plot.on_event("tap", ({ x, y }) => click(x, y))
    if (drag) {
      plot.toolbar.tools[0].dimensions = "width"
      plot.toolbar.tools[1].active = false
      plot.on_event("rangesupdate", ({ x0, x1 }) => {
        drag(x0, x1)
        this.showAll()
      })
    }
    this.allowDragging(this.draggable)
  }

  get fontSize() {
    return parseFloat(getComputedStyle(this.element).fontSize)
  }

  get labelSlots() {
    return this.plot.center.filter((model) => model.type === "Label")
  }

  // Templates give type in em, which Bokeh does not take from the card by itself.
  fitType() {
    for (const [model, name, em] of this.sizes) model[name] = `${em * this.fontSize}px`
    if (this.plot) this.setLabels(this.labels)
  }

  write(columns) {
    const updates = new Map()
    for (const [index, name, text] of columns) {
      const source = this.plot.renderers[index].data_source
      updates.set(source, { ...(updates.get(source) ?? source.data), [name]: decodeColumn(name, text) })
    }
    for (const [source, data] of updates) source.data = data
  }

  get ranges() {
    return [this.plot.x_range, this.plot.y_range]
  }

  // The ranges in view, if the user has changed them.
  get zoom() {
    if (!this.plot) return null
    const extents = this.ranges.map(({ start, end }) => [start, end])
    return this.limits.some((limits, n) => limits && String(limits) !== String(extents[n])) ? extents : null
  }

  setAxes(axes) {
    const [[, xLimits]] = axes
    const keepZoom = this.zoom && (!xLimits || String(xLimits) === String(this.limits[0]))
    axes.forEach(([label, limits], n) => {
      this.plot[n ? "left" : "below"][0].axis_label = label
      this.limits[n] = limits ?? this.limits[n]
    })
    if (!keepZoom) this.showAll()
  }

  showAll() {
    this.limits.forEach((limits, n) => limits && this.ranges[n].setv({ start: limits[0], end: limits[1] }))
  }

  // Zoom and pan from the keyboard: scale the view, and shift it by fractions of its size.
  move(scale, right, up) {
    if (!this.plot) return
    const { x_scale, y_scale, bbox } = this.view.frame
    const along = (axis, middle, size, shift) =>
      [-0.5, 0.5].map((side) => axis.invert(middle + size * (side * scale + shift)))
    const x = along(x_scale, bbox.hcenter, bbox.width, right)
    const y = along(y_scale, bbox.vcenter, -bbox.height, up)
    if (this.respond.drag) return this.respond.drag(...x)
    ;[x, y].forEach(([start, end], n) => this.ranges[n].setv({ start, end }))
  }

  setLabels(labels) {
    const rowHeight = 1.35 * this.fontSize
    this.labelSlots.forEach((slot, n) => {
      if (n >= labels.length) return slot.setv({ visible: false })
      const [text, x, row, leftward, text_color] = labels[n]
      const side = leftward ? { text_align: "right", x_offset: -3 } : { text_align: "left", x_offset: 3 }
      slot.setv({ visible: true, text, x, text_color, y_offset: -3 - row * rowHeight, ...side })
    })
  }

  // A finger on a small plot should scroll the page, so it zooms only one that fills the screen.
  allowDragging(allowed) {
    this.draggable = Boolean(allowed)
    if (!this.plot || !matchMedia("(pointer: coarse)").matches) return
    for (const tool of this.plot.toolbar.tools.slice(0, 2)) tool.active = this.draggable
  }
}

function decodeColumn(name, text) {
  const { buffer } = decodeBytes(text)
  if (name !== "image") return new Float64Array(buffer)
  const side = Math.sqrt(buffer.byteLength / 4)
  const { ndarray } = Bokeh.require("core/util/ndarray")
  return side ? [ndarray(buffer, { dtype: "float32", shape: [side, side] })] : []
}

