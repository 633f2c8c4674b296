/**
 * About `wanted` ticks, at round powers of ten.
 * @type {(start: number, end: number, wanted: number) => number[]}
 */
export function logTicks(start, end, wanted) {
  const [low, high] = [start, end].map(Math.log10)
  if (!Number.isFinite(high - low)) return []
  const stride = [1, 2, 4, 5, 10, 20, 50, 100].find((each) => (high - low) / each <= wanted) ?? 200
  const digits = high - low > 2.5 ? [1] : high - low > 0.8 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 6, 8]
  const ticks = []
  for (let power = Math.floor(low / stride) * stride; power <= high; power += stride) {
    ticks.push(...digits.map((digit) => Number(`${digit}e${power}`)))
  }
  return ticks.filter((tick) => tick >= start && tick <= end)
}
