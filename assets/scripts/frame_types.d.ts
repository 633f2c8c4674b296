// Written by nhdash/page/feed.py and frames.py. Whatever has not changed is left out.
interface Pixels {
  shape: Pair
  differences: number
  deflated: string
}
type Notes = [text: string, count: number][]
type Column = [renderer: number, name: string, content: string | Pixels | Notes]
type AxisSpec = [label: string, limits: Pair | null, log: boolean]
type RuleLabel = [text: string, x: number, row: number, leftward: boolean, colour: string]
/** The labels for a plot of whose width a letter takes at most this fraction. The narrowest plot's come first. */
type LabelLayout = [letter: number, labels: RuleLabel[]]
interface HandleSpec extends Record<"value" | "low" | "high" | "step", number> {
  key: string
  sign: string
  label: string
}
interface Hand {
  handles: HandleSpec[]
  constants: Record<string, number>
  /** The number of the last move that the chart includes. */
  heard: number
}
interface FigureChanges {
  hand?: Hand
  template?: string
  columns?: Column[]
  axes?: [AxisSpec, AxisSpec]
  names?: string[]
  colour_limits?: (Pair | null)[]
  labels?: LabelLayout[]
}
interface LegendEntry {
  name: string
  swatch: string
  paint: string
  ticks?: [text: string, place: number][]
}
interface ChartText {
  name: string
  gestures: Gesture[]
  sets_view: boolean
  zoomable: boolean
  choice: string
  choice_label: string
  options: [label: string, value: string, chosen: boolean][]
  title: string
  caption: string
  summary: string
  square: boolean
  inset_beside: boolean
  legend: LegendEntry[]
}
interface ChartChanges {
  text?: ChartText
  plot?: FigureChanges
  inset?: FigureChanges
}
interface Status {
  tab: string
  readouts: [label: string, text: string][]
  remarks: string[]
  status: string
  busy: boolean
}
interface Frame {
  charts: Record<string, ChartChanges>
  // Either a whole report, or the readouts that differ from the last one's.
  report?: Status
  readouts?: Record<string, string>
}
