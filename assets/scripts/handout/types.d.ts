// What nhdash/handout/recording.py writes. A number of the type Pooled is a place in `values`.
type Pooled = number

/** Each part of FigureChanges, whole. */
type RecordedFigure = Record<string, Pooled> & { columns: Pooled[] }
/** A Column, whose content may instead have a place in `packed`. */
type RecordedColumn = [renderer: number, name: string, content: unknown, place?: [start: number, length: number, differences: number]]
/** The text, the plot and any inset. */
type RecordedChart = Record<string, Pooled>
interface Scene {
  /** The length of the Monte Carlo run, or of the chain. */
  steps: number
  report: Pooled
  /** By place, by the value of the card's choice or "", and by theme. */
  charts: Record<string, Record<string, Record<string, RecordedChart>>>
}
interface RecordedTab {
  /** What the steps of its scenes are called in the key `reached`, or "" if it does not play. */
  counts: string
  opens_paused: boolean
  /** The key of each card's choice. */
  choices: Record<string, string>
  /** For each chart, the energy that a click at each energy chooses. */
  clicks: Record<string, number[]>
  /** By energy, and then in the order of the replay. An energy that the tab lacks has none. */
  scenes: Scene[][]
}
interface Recording {
  format: number
  shell: Omit<ShellParameters, "state" | "lesson_texts">
  styles: { shell: string[]; strip: string[] }
  /** In rising order, each as a link and as the page writes it. Elsewhere an energy is a place here. */
  energies: { value: number; key: string; text: string }[]
  presets: [label: string, energy: number][]
  /** The values that each card's choice can take. */
  options: Record<string, string[]>
  /** The first is the page with no tour. */
  lessons: { settings: Record<string, string>; texts: LessonTexts; states: Record<string, PageState> }[]
  tabs: Record<string, RecordedTab>
  values: unknown[]
  packed: Uint8Array
}
