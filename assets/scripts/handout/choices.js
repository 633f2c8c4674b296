// What a reader has chosen in a handout, and how far the replay has got.

const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i
// A link's other keys mean something only to the live page.
const KEYS = ["lesson", "tab", "theme", "E", "paused", "reached", "full"]

export class Choices {
  lesson = 0
  tab = ""
  /** @type {PageState["theme"]} */
  theme = "light"
  full = ""
  energy = 0
  paused = false
  /** The place of the scene in the replay. */
  position = 0
  /** @type {Record<string, string>} */
  options = {}
  /** @type {Record<string, Sides>} */
  zoom = {}
  notice = ""
  /** Whether a handle has been moved in this scene. */
  moved = false

  /** @param {Recording} recording */
  constructor(recording) {
    this.recording = recording
  }

  get recordedTab() {
    return this.recording.tabs[this.tab]
  }

  get scenes() {
    return this.recordedTab.scenes[this.energy]
  }

  get scene() {
    return this.scenes[Math.min(this.position, this.scenes.length - 1)]
  }

  get ended() {
    return this.position >= this.scenes.length - 1
  }

  get playing() {
    return !this.paused && !this.ended
  }

  /** The query of the link that restores all this. */
  get query() {
    const { lesson, tab, theme, full, paused, scene, recording } = this
    const keys = { lesson: String(lesson), tab, theme, full, paused: paused ? "1" : "0", ...this.options }
    /** @type {Record<string, string>} */
    const usual = { ...recording.lessons[lesson].settings, lesson: "0", tab: "", theme: "light" }
    if (this.recordedTab.opens_paused) usual.paused = "1"
    const query = new URLSearchParams(Object.entries(keys).filter(([key, text]) => text !== usual[key]))
    query.set("E", recording.energies[this.energy].key)
    if (paused && scene.steps && this.position) query.set("reached", `${this.recordedTab.counts}:${scene.steps}`)
    return String(query).replaceAll("%3A", ":")
  }

  /** @param {string} query */
  open(query) {
    const given = new URLSearchParams(query)
    this.lesson = 0
    this.beginLesson()
    for (const key of [...KEYS, ...Object.keys(this.options)]) {
      const text = given.get(key)
      if (text !== null) this.choose(key, text)
    }
  }

  /**
   * For the browser's Back button, which leaves the colours as they are.
   * @param {string} query
   */
  returnTo(query) {
    const { theme } = this
    this.open(query)
    this.theme = theme
  }

  /**
   * No sides mean no zoom.
   * @type {(chart: string, sides: number[]) => void}
   */
  setZoom(chart, sides) {
    this.zoom = { ...this.zoom, [chart]: /** @type {Sides} */ (sides) }
    if (!sides.length) delete this.zoom[chart]
  }

  /**
   * What was not recorded changes nothing, and the notice says so.
   * @type {(key: string, text: string) => void}
   */
  choose(key, text) {
    const { lessons, tabs, options } = this.recording
    if (key === "E") this.typeEnergy(text)
    else if (key === "tab" && Object.hasOwn(tabs, text)) this.visit(text)
    else if (key === "theme" && (text === "light" || text === "dark")) this.theme = text
    else if (key === "paused" && ["0", "1"].includes(text)) this.paused = text === "1"
    else if (key === "full" && (!text || Object.hasOwn(this.scene.charts, text))) this.full = text
    else if (key === "reached") this.goTo(Number(RegExp(`${this.recordedTab.counts}:([^,]*)`).exec(text)?.[1]))
    else if (Object.hasOwn(options, key) && options[key].includes(text)) this.options[key] = text
    else if (key === "lesson" && /^\d+$/.test(text) && Number(text) < lessons.length) {
      this.lesson = Number(text)
      if (this.lesson) this.beginLesson()
    } else this.notice = `This recording does not hold ${key} = ${text.slice(0, 40)}.`
  }

  /** @param {string} tab */
  visit(tab) {
    const [left, entered] = [this.tab, tab].map((key) => this.recording.tabs[key]?.opens_paused ?? false)
    Object.assign(this, { tab, full: "", moved: false }, left === entered ? {} : { position: 0, paused: entered })
    if (!this.scenes.length) this.typeEnergy(this.recording.energies[this.energy].key)
  }

  beginLesson() {
    const { notice } = this
    const { reached, ...settings } = this.recording.lessons[this.lesson].settings
    for (const [key, text] of Object.entries(settings)) this.choose(key, text)
    // On the way, its tab may have lacked the earlier energy.
    Object.assign(this, { position: 0, zoom: {}, notice, moved: false })
    if (reached) this.choose("reached", reached)
  }

  /** @param {string} text */
  typeEnergy(text) {
    const { presets, energies } = this.recording
    const plain = text.trim().replace(",", ".").replace("−", "-").replace(/sqrt\((\d+)\)/, "√$1")
    const preset = presets.find(([label]) => label === plain)
    if (preset) return this.setEnergy(preset[1])
    if (!DECIMAL.test(plain)) {
      this.notice = `E: a recording takes a preset or a decimal number, such as 1.9, and not “${text.slice(0, 40)}”.`
      return
    }
    // As on the live page, only the modulus matters.
    const wanted = Math.abs(Number(plain))
    this.setEnergy(this.nearest(wanted))
    const found = energies[this.energy]
    if (found.value !== wanted) this.notice = `E = ${plain.slice(0, 40)} is not recorded${this.recordedTab.scenes.every(({ length }) => length) ? "" : " for this tab"}. The nearest is ${found.text}.`
  }

  /** @param {number} value */
  nearest(value) {
    const { energies } = this.recording
    const within = Math.min(value, energies[energies.length - 1].value)
    const distances = energies.map((energy, n) => (this.recordedTab.scenes[n].length ? Math.abs(energy.value - within) : Infinity))
    return distances.lastIndexOf(Math.min(...distances))
  }

  /** @param {number} energy */
  setEnergy(energy) {
    if (energy !== this.energy) Object.assign(this, { energy, position: 0, moved: false })
  }

  /** @type {(chart: string, x: number) => void} */
  click(chart, x) {
    const leads = this.recordedTab.clicks[chart]
    if (leads) this.setEnergy(leads[this.nearest(x)])
  }

  /**
   * Pause at the longest recorded run that has at most so many steps.
   * @param {number} most
   */
  goTo(most) {
    this.position = Math.max(this.scenes.filter(({ steps }) => steps <= most).length - 1, 0)
    this.paused = true
  }

  play() {
    this.paused = !(this.paused || this.ended)
    if (this.ended) this.moveTo(0)
  }

  step() {
    if (this.ended) return
    this.paused = true
    this.moveTo(this.position + 1)
  }

  /** @param {number} position */
  moveTo(position) {
    const before = this.scene.steps
    if (this.moved && position) this.notice = "This recording goes on with its own φ and r. The live page would take yours."
    Object.assign(this, { position, moved: false })
    if (this.tab !== "chain") return
    // As on the live page, the chain takes n along.
    const [after, most, { steps }] = [Number(this.options.after), this.recording.options.after.length, this.scene]
    if (steps ? before <= after && after < steps : after === Math.min(before, most)) this.options.after = String(Math.min(steps || 1, most))
  }
}
