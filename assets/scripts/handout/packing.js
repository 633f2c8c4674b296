// Undoing nhdash/handout/packing.py.

const WORD = 8

/**
 * A column just as the server would have sent it.
 * @type {(column: RecordedColumn, packed: Uint8Array) => unknown[]}
 */
export function unpackColumn([renderer, name, content, place], packed) {
  if (!place) return [renderer, name, content]
  const [start, length, smooth] = place
  const bytes = packed.subarray(start, start + length)
  return [renderer, name, btoa(Array.from(smooth ? summed(bytes) : bytes, (byte) => String.fromCharCode(byte)).join(""))]
}

/** @param {Uint8Array} planes */
function summed(planes) {
  const count = planes.length / WORD
  const bytes = planes.map((_, n) => planes[(n % WORD) * count + Math.floor(n / WORD)])
  const words = new BigUint64Array(bytes.buffer)
  for (let round = 0; round < 2; round++) {
    for (let n = 1; n < count; n++) words[n] += words[n - 1]
  }
  return bytes
}
