// The geometry of a chart's handles: where each lies, and what is drawn while one is dragged.

const DEGREE = Math.PI / 180
// Within so many degrees of 0 or 180, a hand means just that.
const SNAP = 4

/** @type {(source: BokehSource, points: Pair[], more?: object) => void} */
function write(source, points, more = {}) {
  const [x, y] = [0, 1].map((axis) => Float64Array.from(points, (point) => point[axis]))
  source.data = { ...source.data, x, y, ...more }
}

/** @type {(centre: number, radius: number, degrees: number) => Pair} */
const onCircle = (centre, radius, degrees) => [centre + radius * Math.cos(degrees * DEGREE), radius * Math.sin(degrees * DEGREE)]

/** @type {(first: number, last: number, step: number) => number[]} */
const range = (first, last, step) => Array.from({ length: (last - first) / step + 1 }, (_, n) => first + n * step)

/** @type {Sketch} A handle that slides along x, and takes its rule with it. */
export const SLIDING = {
  place: (key, values) => [values[key], null],
  read: (_key, [x]) => Number(x.toPrecision(3)),
  draw(plot, values) {
    for (const { name, data_source } of plot.renderers) {
      if (Object.hasOwn(values, name)) data_source.data = { x: Float64Array.of(values[name]) }
    }
  },
}

/** @type {Sketch} The layers of `step_chart` in nhdash/tabs/chain/charts.py, in its order. */
const ONE_STEP = {
  anywhere: "phase",
  circular: "phase",
  arrows: { ArrowLeft: ["r", 1], ArrowRight: ["r", -1], ArrowUp: ["phase", 1], ArrowDown: ["phase", -1] },
  place: (key, { r, phase, energy }) => (key === "r" ? [1 / r, 0] : onCircle(1 / r, energy, phase)),
  read(key, [x, y], { r }) {
    if (key === "r") return Number((1 / Math.max(x, 1e-9)).toPrecision(3))
    const degrees = Math.atan2(y, x - 1 / r) / DEGREE
    const special = 180 * Math.round(degrees / 180)
    return Math.abs(degrees - special) <= SNAP ? special : Math.round(degrees)
  },
  draw(plot, { r, phase, energy }) {
    const [, arcs, circle, inverse, radius, next, dots, words] = plot.renderers.map(({ data_source }) => data_source)
    const [centre, tip] = [1 / r, onCircle(1 / r, energy, phase)]
    const ends = [centre - energy, centre + energy]
    const [middle, half] = [(plot.x_range.start + plot.x_range.end) / 2, plot.y_range.end]
    write(arcs, ends.flatMap((end) => [...range(-30, 30, 5), NaN].map((degrees) => onCircle(0, end, degrees))))
    write(circle, range(0, 360, 4).map((degrees) => onCircle(centre, energy, degrees)))
    write(inverse, [[0, 0], [centre, 0]])
    write(radius, [[centre, 0], tip])
    write(next, [[0, 0], tip])
    write(dots, [[ends[0], 0], [ends[1], 0], [0, 0]])
    const note = ["T₋", "T₊", "0", `r = ${r.toPrecision(3)},  φ = ${Math.round(phase) % 360}°`, `next r = ${Math.hypot(...tip).toPrecision(3)}`]
    const beside = ends.map((end, n) => /** @type {Pair} */ ([end + (n ? 0.11 : -0.11) * half, 0.17 * half]))
    write(words, [...beside, [-0.05 * half, -0.1 * half], [middle, 0.91 * half], [middle, -0.91 * half]], { note })
  },
}

/** @type {Record<string, Sketch>} By the name of the chart. */
export const SKETCHES = { "one-step": ONE_STEP }
