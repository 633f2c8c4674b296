// Unpacking the recording of nhdash/handout/document.py.

import { decodeBytes } from "./bytes.js"

const FORMAT = 1

/** @param {string} base64 */
export async function readRecording(base64) {
  const unpacked = new Blob([decodeBytes(base64)]).stream().pipeThrough(new DecompressionStream("gzip"))
  /** @type {Recording} */
  const recording = JSON.parse(await new Response(unpacked).text())
  if (recording.format !== FORMAT) throw new Error(`its recording has format ${recording.format}, not ${FORMAT}`)
  return recording
}
