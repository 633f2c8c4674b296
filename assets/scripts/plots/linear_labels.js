/**
 * For a linear axis: as few digits as tell the ticks apart.
 * @type {(tick: number, ticks: number[]) => string}
 */
export function tickLabel(tick, ticks) {
  const step = Math.abs(ticks[1] - ticks[0]) || 1
  const value = Math.abs(tick) < 1e-6 * step ? 0 : tick
  const digits = Math.ceil(Math.log10(Math.abs(value) / step + 1)) + 2
  const round = Number(value.toPrecision(Math.min(digits, 17)))
  const tiny = ticks.every((each) => Math.abs(each) < 1e-3)
  const huge = Math.abs(round) >= 1e5 && step >= 1e4
  return (value && (tiny || huge) ? round.toExponential() : String(round)).replace("+", "").replaceAll("-", "−")
}
