// Reading the recording of nhdash/handout/recording.py: a line of JSON, and then packed columns.

import { decodeBytes } from "../bytes.js"

const FORMAT = 1
const NEWLINE = 10

/**
 * @param {string} base64
 * @returns {Promise<Recording>}
 */
export async function readRecording(base64) {
  const stream = new Blob([decodeBytes(base64)]).stream().pipeThrough(new DecompressionStream("gzip"))
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer())
  const end = bytes.indexOf(NEWLINE)
  const recording = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)))
  if (recording.format !== FORMAT) throw new Error(`its recording has format ${recording.format}, not ${FORMAT}`)
  return { ...recording, packed: bytes.subarray(end + 1) }
}
