// Undoing nhdash/page/packing.py.

import { decodeBytes } from "./bytes.js"

/**
 * The bytes of floats that are `size` bytes each, from those of their differences.
 * @type {(planes: Uint8Array<ArrayBuffer>, size: number, order: number) => Uint8Array<ArrayBuffer>}
 */
export function undoDifferences(planes, size, order) {
  if (!order) return planes
  const [count, stride] = [planes.length / size, size / 4]
  const words = new Int32Array(count * stride)
  for (let word = 0; word < stride; word++) {
    for (let n = 0, at = 4 * word * count; n < count; n++, at++) {
      const step = planes[at] | (planes[at + count] << 8) | (planes[at + 2 * count] << 16) | (planes[at + 3 * count] << 24)
      words[n * stride + word] = (step >>> 1) ^ -(step & 1)
    }
  }
  for (let round = 0; round < order; round++) for (let n = stride; n < words.length; n++) words[n] += words[n - stride]
  return new Uint8Array(words.buffer)
}

/**
 * The bytes of a picture's float32 values.
 * @type {(pixels: Pixels) => Promise<ArrayBuffer>}
 */
export async function unpackPicture({ deflated, differences }) {
  const packed = new Response(decodeBytes(deflated)).body
  const buffer = await new Response(packed?.pipeThrough(new DecompressionStream("deflate"))).arrayBuffer()
  return undoDifferences(new Uint8Array(buffer), 4, differences).buffer
}
