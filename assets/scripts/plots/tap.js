// The value of a curve or a picture under a finger, which cannot hover as a mouse does.

import { make } from "../dom.js"

const REACH = 24 // pixels
const SHOWN_MS = 8000

/** @param {HTMLElement} element that of the figure */
export function makeTapValue(element) {
  const text = make("span")
  const mark = make("div", { class: "tapped", hidden: "" }, text)
  element.append(mark)
  let byMouse = true
  let timer = 0
  const hide = () => (mark.hidden = true)
  addEventListener("pointerdown", (event) => {
    byMouse = event.pointerType === "mouse"
    hide()
  }, { capture: true })

  /**
   * Gives the place that a finger meant, so that a click chooses what is named. A mouse gives null.
   * @type {(view: BokehView, tap: TapEvent) => Pair | null}
   */
  return function show(view, tap) {
    if (byMouse) return null
    const found = nearestPoint(view, tap) ?? pixelAt(view.model, tap)
    if (!found) return [tap.x, tap.y]
    const { x_scale, y_scale } = view.frame
    const [left, top] = [x_scale.compute(found.x), y_scale.compute(found.y)]
    const [across, up] = [view.model.below, view.model.left].map(([axis]) => axis.axis_label)
    text.textContent = `${found.name}\n${across}: ${digits(found.x)}${found.levelled ? "" : `\n${up}: ${digits(found.y)}`}`
    mark.style.cssText = `left: ${left}px; top: ${top}px; --across: ${left / element.clientWidth}`
    mark.classList.toggle("high", top < element.clientHeight / 2)
    mark.hidden = false
    clearTimeout(timer)
    timer = setTimeout(hide, SHOWN_MS)
    return found.meant ?? [tap.x, tap.y]
  }
}

/** @param {number} value */
function digits(value) {
  return String(Number(value.toPrecision(6))).replaceAll("-", "−")
}

/**
 * The computed point nearest to the tap, on whichever named curve passes closest.
 * @type {(view: BokehView, tap: TapEvent) => TappedValue | null}
 */
function nearestPoint({ model, frame }, { sx, sy }) {
  /** @type {TappedValue | null} */
  let best = null
  let least = REACH
  for (const { name, glyph, tags, data_source } of model.renderers) {
    const { x, y, note, image } = /** @type {CurveData} */ (data_source.data)
    if (!name || !x || !y || image || glyph.type === "Text") continue
    /** @type {(n: number) => Pair} */
    const offset = (n) => [frame.x_scale.compute(x[n]) - sx, frame.y_scale.compute(y[n]) - sy]
    for (let n = 0; n < x.length; n++) {
      const joined = glyph.type !== "Scatter" && Number.isFinite(x[n + 1] + y[n + 1])
      const [distance, along] = nearestOnSegment(offset(n), offset(joined ? n + 1 : n))
      // A histogram hugs the solver's curve, which is the one to read where both are as near.
      // A mark with a note of its own lies on a curve, and is what a finger near it means.
      const handicap = glyph.type === "Patch" ? 4 : glyph.type === "Scatter" && note ? -8 : 0
      if (!(distance + handicap <= least)) continue
      const at = n + Math.round(along)
      least = distance + handicap
      /** @param {Float64Array} values */
      const between = (values) => (joined ? values[n] + along * (values[n + 1] - values[n]) : values[n])
      best = { name: note?.[at] ?? name, x: x[at], y: y[at], levelled: tags.includes("levelled"), meant: note && [between(x), between(y)] }
    }
  }
  return best
}

/**
 * The distance of a segment from the origin, and how far along it the nearest point lies.
 * @type {(start: Pair, end: Pair) => Pair}
 */
function nearestOnSegment([x0, y0], [x1, y1]) {
  const [dx, dy] = [x1 - x0, y1 - y0]
  const along = Math.min(Math.max(-(x0 * dx + y0 * dy) / (dx * dx + dy * dy) || 0, 0), 1)
  return [Math.hypot(x0 + along * dx, y0 + along * dy), along]
}

/** @type {(plot: BokehPlot, tap: TapEvent) => TappedValue | null} */
function pixelAt(plot, tap) {
  for (const { name, data_source } of plot.renderers) {
    const { x, y, dw, dh, image } = /** @type {CurveData} */ (data_source.data)
    if (!(image?.length && x && y && dw && dh)) continue
    const [rows, columns] = image[0].shape
    const column = Math.floor(((tap.x - x[0]) / dw[0]) * columns)
    const value = image[0][Math.floor(((tap.y - y[0]) / dh[0]) * rows) * columns + column]
    if (column >= 0 && column < columns && Number.isFinite(value)) {
      return { name: `${name}: ${digits(Number(value.toPrecision(3)))}`, x: tap.x, y: tap.y }
    }
  }
  return null
}
