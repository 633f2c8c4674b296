// Reading the frames of nhdash/page/frames.py.

/**
 * A function that takes each frame in turn, and calls `show` with its charts and a whole report.
 * @param {(charts: Record<string, ChartChanges>, report: Status) => void} show
 */
export function readFrames(show) {
  /** @type {Status | undefined} */
  let last
  /** @param {Frame} frame */
  return ({ charts, report = last, readouts = {} }) => {
    // A view that has just been drawn has missed the start, and its greeting brings all again.
    if (!report) return
    const changed = new Map(Object.entries(readouts))
    last = { ...report, readouts: report.readouts.map(([label, text]) => [label, changed.get(label) ?? text]) }
    show(charts, last)
  }
}
