// The only script that uses private names of Bokeh, or of Panel's models.

/** Bokeh takes a button held for 300 ms as a long press, and then ignores the drag or click. */
export function allowSlowGestures() {
  Bokeh.require("core/ui_gestures").UIGestures.press_threshold = 60_000
}

/** Bokeh throws if a button is disabled after its view is made but before it is drawn. */
export function allowEarlyDisabling() {
  if (!("Widgets" in Bokeh)) return // a handout leaves out that part of BokehJS
  Bokeh.require("models/widgets/abstract_button").AbstractButtonView.prototype.controls = function* () {
    if (this.button_el) yield this.button_el
  }
}

let echoesStopped = false

/**
 * In a notebook with Panel 1.9, the browser sends each change that came from Python back to Python.
 * If that copy arrives late, it undoes a newer choice. Bokeh marks these changes with `sync: false`,
 * so they are dropped here, as Panel 1.11 does by itself.
 */
export function stopEchoes() {
  const roots = Bokeh.documents.flatMap((doc) => doc.roots())
  const manager = roots.find((root) => root.type.endsWith(".CommManager"))
  const prototype = manager && Object.getPrototypeOf(manager)
  const send = prototype?._document_changed
  if (echoesStopped || !send) return
  echoesStopped = true
  prototype._document_changed = function (/** @type {{ sync?: boolean }} */ change) {
    if (change.sync !== false) send.call(this, change)
  }
}

let paintsQuickly = false

/** @type {(model?: { id?: string }) => boolean | undefined} */
const isOurs = (model) => model?.id?.startsWith("template-")

/**
 * For each colour and font of each paint, Bokeh asks whether a CSS variable overrides it and how
 * large an em is, and it rewrites styles that have not changed. Together these take more than half of
 * a paint. Only figures from nhdash/page/templates.py, whose ids say so, stop asking: a notebook may
 * hold others.
 */
export function paintQuickly() {
  if (paintsQuickly) return
  paintsQuickly = true
  const visuals = Bokeh.require("core/visuals/visual").VisualProperties.prototype
  const ask = visuals._get_css_value
  visuals._get_css_value = function (name) {
    return isOurs(this.obj?.model) ? "" : ask.call(this, name)
  }
  const sheets = Bokeh.require("core/dom").InlineStyleSheet.prototype
  const rewrite = sheets._update
  sheets._update = function (css) {
    if (this.el?.textContent !== css) rewrite.call(this, css)
  }
  const views = Bokeh.require("models/plots/plot_canvas").PlotView.prototype
  const measure = Object.getOwnPropertyDescriptor(views, "base_font_size")?.get
  Object.defineProperty(views, "base_font_size", {
    get() {
      return isOurs(this.model) ? null : measure?.call(this)
    },
  })
  // Each curve and label has an empty element, and moving that would restyle the page in the middle of a paint.
  const glyphs = Bokeh.require("models/renderers/glyph_renderer").GlyphRendererView.prototype
  for (const drawn of [glyphs, Bokeh.require("models/annotations/label").LabelView.prototype]) {
    const place = drawn.update_position
    drawn.update_position = function () {
      if (!isOurs(this.model)) place.call(this)
    }
  }
  // Our data is drawn on the overlay, which Bokeh does not clip to the frame.
  Object.defineProperty(glyphs, "needs_clip", {
    get() {
      return Boolean(isOurs(this.model))
    },
  })
}

/**
 * Only then are a view's scales those of the picture.
 * @type {(view: BokehView, callback: () => void) => void}
 */
export function afterEachPaint(view, callback) {
  view.repainted.connect(callback)
}
