/**
 * For a log axis: plain numbers near 1, and powers of ten beyond.
 * @type {(tick: number, ticks: number[]) => string}
 */
export function tickLabel(tick, ticks) {
  if (ticks.every((each) => each > 5e-3 && each < 2e3)) return String(Number(tick.toPrecision(6)))
  const [digits, power] = Number(tick.toPrecision(6)).toExponential().split("e")
  const raised = [...String(Number(power))].map((sign) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(sign)] ?? "⁻").join("")
  return tick === 1 ? "1" : `${digits === "1" ? "" : `${digits}×`}10${raised}`
}
