// The ticks of an axis and their labels. page/compose.py puts this text into each template, so it imports nothing.

/**
 * For a linear axis: as few digits as tell the ticks apart.
 * @type {(tick: number, ticks: number[]) => string}
 */
export function linearLabel(tick, ticks) {
  const step = Math.abs(ticks[1] - ticks[0]) || 1
  const value = Math.abs(tick) < 1e-6 * step ? 0 : tick
  const digits = Math.ceil(Math.log10(Math.abs(value) / step + 1)) + 2
  const round = Number(value.toPrecision(Math.min(digits, 17)))
  const tiny = ticks.every((each) => Math.abs(each) < 1e-3)
  const huge = Math.abs(round) >= 1e5 && step >= 1e4
  return (value && (tiny || huge) ? round.toExponential() : String(round)).replace("+", "").replaceAll("-", "−")
}

/**
 * For a log axis: plain numbers near 1, and powers of ten beyond.
 * @type {(tick: number, ticks: number[]) => string}
 */
export function logLabel(tick, ticks) {
  if (ticks.every((each) => each > 5e-3 && each < 2e3)) return String(Number(tick.toPrecision(6)))
  const [digits, power] = Number(tick.toPrecision(6)).toExponential().split("e")
  const raised = [...String(Number(power))].map((sign) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(sign)] ?? "⁻").join("")
  return tick === 1 ? "1" : `${digits === "1" ? "" : `${digits}×`}10${raised}`
}

/**
 * For a log axis: about `wanted` ticks, at round powers of ten.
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
