// What the scripts are given: Panel's model, the server's messages, and the parts of Bokeh in use.

/** A Panel component, with its parameters P. nhdash/page/components.py declares them. */
type Model<P> = P & {
  on(name: keyof P, callback: () => void): void
  on(name: "msg:custom", callback: (text: string) => void): void
  send_msg(message: object): void
  get_child(name: string): HTMLElement
}
interface Component<P> {
  model: Model<P>
  el: HTMLElement
}

type Pair = [number, number]
/** Sends an action to nhdash/page/page.py. */
type Act = (action: string, details?: object) => void

interface CardLayout {
  place: string
  /** The charts that take turns in it. */
  names: string[]
  columns: number
  rows: number
  main: boolean
  /** The chart that a tap changes. */
  reveals: string
}
/** Left, right, bottom and top. */
type Sides = [number, number, number, number]
type Meaning = [label: string, text: string]
/** An element that tips.js explains. */
type Term = HTMLElement & { labels?: () => string[] }
/**
 * `drag` is a range of x, and replaces magnifying. `zoom` is the view after magnifying, for a card that computes
 * it afresh, and `view` is the same for the link.
 */
type Gesture = "click" | "drag" | "zoom" | "view" | "resize" | "move"
interface Gestures {
  wanted: Gesture[]
  /** Whether the server answers a zoom with new limits. */
  setsView: boolean
  zoomable: boolean
  /** Whether a recording answers, and not a server. */
  recorded: boolean
  send(kind: Gesture, numbers: number[]): void
  /** A handle's new value, and how many moves there have been. */
  move(key: string, value: number, number: number): void
  /** After a finger's click. */
  tapped(): void
}
/** The values are those of a chart's handles and its constants, by their keys. */
interface Sketch {
  /** Where a handle lies. With no height, it is a little above the middle. */
  place(key: string, values: Record<string, number>): [x: number, y: number | null]
  /** The value that a handle has at a point. */
  read(key: string, point: Pair, values: Record<string, number>): number
  draw(plot: BokehPlot, values: Record<string, number>): void
  /** The handle that a click anywhere on the plot moves, and one whose range is a circle. */
  anywhere?: string
  circular?: string
  /** While the plot itself has the focus, the handle that each arrow key moves, and which way. */
  arrows?: Record<string, [key: string, direction: number]>
}
interface TabLayout {
  key: string
  label: string
  /** The label of the header's menu that lists it, if one does. */
  menu: string
  columns: number[]
  rows: number[]
  cards: CardLayout[]
  meanings: Record<string, string>
  folded_readouts: string[]
}
interface PageState {
  tab: string
  theme: "light" | "dark"
  projector: boolean
  lesson: number
  full: string
  embed: string
  zoom: Record<string, Sides>
  introduction: { equations: [words: string, equation: string][]; text: string }
  tour: { steps: number; plots: string[] }
  query: string
  token: string
  subject: string
  notice: string
  /** A student is waiting if the room of their link is not open. `led` says whether her page is there. */
  room?: { role: "leading" | "replaced" | "following" | "exploring" | "waiting"; following?: number; exploring?: number; led?: boolean } | null
  /** Whether she has shown this step's answer to her room. */
  answer_shown?: boolean
}
/** As HTML, which nhdash/files/markup.py has made safe. */
interface LessonTexts {
  title: string
  text: string
  question: string
  /** null while a room's lecturer withholds it. */
  answer: string | null
}
interface ShellParameters {
  tabs: TabLayout[]
  logo: string
  glossary: Record<"symbols" | "words", Record<string, string>>
  about: string
  embedded: boolean
  /** In a handout, which has no server: what it holds, in words. */
  recorded?: string
  state: PageState
  lesson_texts: LessonTexts
}
interface ButtonSpec {
  label: string
  enabled: boolean
  visible: boolean
  role: string
  width: number
}

interface SliderSpec {
  label: string
  low: number
  high: number
  step: number
  value: number
  shown: string
  bare: boolean
}

interface SharedLink {
  link: string
  code: string
  note: string
  /** The first lines of a lesson's step with this view. */
  step?: string
  is_room?: boolean
}
type ServerMessage = Frame | { file: string; content: string } | { keep: string } | { secret: string } | { here: true } | SharedLink
/** From nhdash/page/shared_frames.py: what has changed in each. */
interface RoomMessage {
  charts: Frame["charts"]
  report?: Partial<Status>
  state?: Partial<PageState>
  lesson_texts?: Partial<LessonTexts>
}

/** Where a tap fell, in data and in pixels. */
type TapEvent = Record<"x" | "y" | "sx" | "sy", number>
interface TappedValue {
  name: string
  x: number
  y: number
  /** Whether y is only the height at which a mark is drawn. */
  levelled?: boolean
  /** On a curve or a mark with a name of its own, the place on it that is nearest to the tap. */
  meant?: Pair
}
type CurveData = Partial<Record<"x" | "y" | "dw" | "dh", Float64Array>> & {
  note?: string[]
  image?: (Float32Array & { shape: Pair })[]
}

interface BokehModel {
  id: string
  type: string
  setv(properties: object): void
}
interface BokehDocument {
  roots(): BokehModel[]
  on_event(name: string, callback: () => void): void
  on_message(kind: string, callback: (text: string) => void): void
  apply_json_patch(patch: object, buffers: Map<string, ArrayBuffer>): void
}
interface BokehSource extends BokehModel {
  data: Record<string, unknown>
}
interface BokehPlot extends BokehModel {
  document: BokehDocument
  renderers: { name: string; tags: string[]; data_source: BokehSource; glyph: BokehModel & { color_mapper: BokehModel; text_font_size: { value: string } } }[]
  tags: number[]
  below: (BokehModel & { axis_label: string | null })[]
  left: BokehPlot["below"]
  center: BokehModel[]
  x_range: BokehModel & { start: number; end: number; change: { connect(callback: () => void): void } }
  y_range: BokehPlot["x_range"]
  x_scale: BokehModel
  y_scale: BokehModel
  toolbar: { tools: BokehModel[] }
  on_event(name: "tap", callback: (event: TapEvent) => void): void
  on_event(name: "rangesupdate", callback: (event: { x0: number; x1: number }) => void): void
}
interface BokehView {
  model: BokehPlot
  frame: Record<"x_scale" | "y_scale", Record<"compute" | "invert", (value: number) => number>>
  repainted: { connect(callback: () => void): void }
  export(type: "png", hidpi: boolean): { canvas: HTMLCanvasElement }
  remove(): void
}
type RendererViewClass = { prototype: { model?: { id?: string }; update_position(): void } }
declare const Bokeh: {
  version: string
  documents: BokehDocument[]
  embed: { embed_item(item: object, target: HTMLElement): Promise<{ roots: BokehView[] }> }
  require(module: "core/ui_gestures"): { UIGestures: { press_threshold: number } }
  require(module: "core/visuals/visual"): {
    VisualProperties: { prototype: { obj?: { model?: { id?: string } }; _get_css_value(name: string): string } }
  }
  require(module: "core/dom"): { InlineStyleSheet: { prototype: { el?: HTMLElement; _update(css: string): void } } }
  require(module: "models/annotations/label"): { LabelView: RendererViewClass }
  require(module: "models/renderers/glyph_renderer"): { GlyphRendererView: RendererViewClass }
  require(module: "models/plots/plot_canvas"): { PlotView: { prototype: object } }
  require(module: "models/widgets/abstract_button"): {
    AbstractButtonView: { prototype: { button_el?: HTMLElement; controls(): Generator<HTMLElement> } }
  }
}
