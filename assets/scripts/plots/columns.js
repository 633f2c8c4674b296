// Writing the server's columns into a figure's data sources.

import { decodeBytes } from "../bytes.js"
import { unpackPicture } from "../packing.js"

/**
 * Only a picture makes this wait.
 * @type {(plot: BokehPlot, columns: Column[]) => Promise<void>}
 */
export async function writeColumns(plot, columns) {
  /** @type {Map<BokehSource, Record<string, unknown>>} */
  const updates = new Map()
  /** @type {Map<BokehSource, [shape: Pair, values: ArrayBuffer]>} */
  const images = new Map()
  for (const [index, name, content] of columns) {
    const source = plot.renderers[index].data_source
    const data = updates.get(source) ?? { ...source.data }
    if (typeof content === "string") data[name] = new Float64Array(decodeBytes(content).buffer)
    else if (Array.isArray(content)) data[name] = content.flatMap(([text, count]) => Array(count).fill(text))
    else images.set(source, [content.shape, await unpackPicture(content)])
    updates.set(source, data)
  }
  for (const [source, data] of updates) {
    const pixels = images.get(source)
    if (pixels) writeWithImage(plot.document, source, data, ...pixels)
    else source.data = data
  }
}

/**
 * An image must be one of Bokeh's own arrays, and the public way to make one is its protocol.
 * @type {(doc: BokehDocument, source: BokehSource, data: Record<string, unknown>, shape: Pair, buffer: ArrayBuffer) => void}
 */
function writeWithImage(doc, source, data, shape, buffer) {
  const array = { type: "bytes", data: { id: "pixels" } }
  const image = { type: "ndarray", array, shape, dtype: "float32", order: "little" }
  const entries = Object.entries(data).map(([name, column]) => [
    name,
    name === "image" ? (buffer.byteLength ? [image] : []) : Array.from(/** @type {Float64Array} */ (column)),
  ])
  const change = { kind: "ModelChanged", model: { id: source.id }, attr: "data", new: { type: "map", entries } }
  doc.apply_json_patch({ events: [change] }, new Map([["pixels", buffer]]))
}
