// Frames for shell.js, made from recorded scenes. Like the server's, they hold only what differs.

import { undoDifferences } from "../packing.js"

/** @typedef {import("./choices.js").Choices} Choices */

export class Frames {
  /** @type {Map<string, RecordedChart>} */
  shown = new Map()
  /** Whether a handle had been moved at the last frame. */
  moved = false

  /** @param {Recording} recording */
  constructor({ values, packed }) {
    this.values = values
    this.packed = packed
  }

  /** @param {Choices} choices */
  next({ scene, recordedTab, options, theme, tab, playing, ended, moved }) {
    // Sent in full again, a chart takes its handles back.
    if (this.moved && !moved) this.shown.clear()
    this.moved = moved
    const charts = Object.entries(scene.charts).map(([place, recorded]) => [
      place,
      this.chartChanges(place, recorded[options[recordedTab.choices[place]] ?? ""][theme]),
    ])
    const status = playing ? "Replaying" : ended ? "Finished" : "Paused"
    const report = { .../** @type {object} */ (this.values[scene.report]), tab, status, busy: playing }
    return { charts: Object.fromEntries(charts), report }
  }

  /** @type {(place: string, chart: RecordedChart) => object} */
  chartChanges(place, chart) {
    const before = this.shown.get(place) ?? {}
    this.shown.set(place, chart)
    const changes = Object.entries(chart)
      .filter(([name, part]) => part !== before[name])
      .map(([name, part]) => [name, name === "text" ? this.values[part] : this.figureChanges(before[name], part)])
    return Object.fromEntries(changes)
  }

  /** @type {(before: Pooled | undefined, after: Pooled) => object} */
  figureChanges(before, after) {
    const { columns, ...parts } = /** @type {RecordedFigure} */ (this.values[after])
    const last = /** @type {RecordedFigure | undefined} */ (this.values[before ?? -1])
    // A new template is an empty figure, which needs everything again.
    const kept = last?.template === parts.template ? last : undefined
    const changes = Object.entries(parts)
      .filter(([name, part]) => part !== kept?.[name])
      .map(([name, part]) => [name, this.values[part]])
    const fresh = columns
      .filter((column) => !kept?.columns.includes(column))
      .map((column) => unpackColumn(/** @type {RecordedColumn} */ (this.values[column]), this.packed))
    return { ...Object.fromEntries(changes), columns: fresh }
  }
}

/**
 * A column just as the server would have sent it.
 * @type {(column: RecordedColumn, packed: Uint8Array) => unknown[]}
 */
function unpackColumn([renderer, name, content, place], packed) {
  if (!place) return [renderer, name, content]
  const [start, length, differences] = place
  const bytes = undoDifferences(packed.slice(start, start + length), 8, differences)
  return [renderer, name, btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""))]
}
