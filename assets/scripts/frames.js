// Reading the frames of nhdash/page/frames.py.

/**
 * A function that takes each frame in turn, and calls `show` with it.
 * @param {(charts: Record<string, ChartChanges>, report: Status) => void} show
 */
export function readFrames(show) {
  /** @param {Frame} frame */
  return (frame) => show(frame.charts, frame.report)
}
