// Unpacking the pictures of nhdash/page/pixels.py.

import { decodeBytes } from "../bytes.js"

/**
 * The bytes of the picture's float32 values.
 * @type {(pixels: Pixels) => Promise<ArrayBuffer>}
 */
export async function unpackPixels({ deflated, differences }) {
  const packed = new Response(decodeBytes(deflated)).body
  const buffer = await new Response(packed?.pipeThrough(new DecompressionStream("deflate"))).arrayBuffer()
  if (!differences) return buffer
  const bytes = new Uint8Array(buffer)
  const count = bytes.length / 4
  const bits = new Int32Array(count)
  for (let n = 0; n < count; n++) {
    const step = bytes[n] | (bytes[count + n] << 8) | (bytes[2 * count + n] << 16) | (bytes[3 * count + n] << 24)
    bits[n] = (step >>> 1) ^ -(step & 1)
  }
  for (let pass = 0; pass < differences; pass++) for (let n = 1; n < count; n++) bits[n] += bits[n - 1]
  return bits.buffer
}
