// Writing the server's columns into a figure's data sources.

import { decodeBytes } from "./bytes.js"

/** @type {(plot: BokehPlot, columns: Column[]) => void} */
export function writeColumns(plot, columns) {
  /** @type {Map<BokehSource, Record<string, unknown>>} */
  const updates = new Map()
  for (const [index, name, base64] of columns) {
    const source = plot.renderers[index].data_source
    const column = name === "image" ? base64 : new Float64Array(decodeBytes(base64).buffer)
    updates.set(source, { ...(updates.get(source) ?? source.data), [name]: column })
  }
  for (const [source, data] of updates) {
    if (typeof data.image === "string") writeWithImage(plot.document, source, data, data.image)
    else source.data = data
  }
}

/**
 * An image must be one of Bokeh's own arrays, and the public way to make one is its protocol.
 * @type {(doc: BokehDocument, source: BokehSource, data: Record<string, unknown>, base64: string) => void}
 */
function writeWithImage(doc, source, data, base64) {
  const { buffer } = decodeBytes(base64)
  const side = Math.sqrt(buffer.byteLength / 4)
  const array = { type: "bytes", data: { id: "pixels" } }
  const image = { type: "ndarray", array, shape: [side, side], dtype: "float32", order: "little" }
  const entries = Object.entries(data).map(([name, column]) => [
    name,
    name === "image" ? (side ? [image] : []) : Array.from(/** @type {Float64Array} */ (column)),
  ])
  const change = { kind: "ModelChanged", model: { id: source.id }, attr: "data", new: { type: "map", entries } }
  doc.apply_json_patch({ events: [change] }, new Map([["pixels", buffer]]))
}
