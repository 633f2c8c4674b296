// The handles of a chart, for a mouse, a finger or the arrow keys. They are elements over the plot,
// so that a finger on one drags it while a finger elsewhere still scrolls the page.
// The browser draws each move at once, and goes on doing so until the server's chart includes it.

import { make } from "../dom.js"
import { SKETCHES, SLIDING } from "./sketches.js"

const SENDING_MS = 70
/** @type {Record<string, number>} */
const ARROWS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }

export class Handles {
  element = make("div", { class: "handles" })
  sketch = SLIDING
  /** @type {Hand} */
  hand = { handles: [], constants: {}, heard: 0 }
  /** @type {Record<string, number>} The values that the server's chart does not have yet. */
  moved = {}
  /** The key of the handle that is being dragged. */
  held = ""
  /** From its centre to the pointer, in pixels. */
  offset = [0, 0]
  moves = 0
  timer = 0

  /**
   * @param {import("./figure.js").Figure} figure
   * @param {Gestures} gestures
   */
  constructor(figure, gestures) {
    this.figure = figure
    this.gestures = gestures
    figure.element.addEventListener("pointerdown", (event) => event.pointerType === "mouse" && this.grabAnywhere(event))
  }

  get values() {
    return { ...this.hand.constants, ...Object.fromEntries(this.hand.handles.map(({ key, value }) => [key, value])), ...this.moved }
  }

  /** @param {string} chart */
  chooseSketch(chart) {
    this.sketch = SKETCHES[chart] ?? SLIDING
  }

  /**
   * After the server's changes, which may have drawn an earlier move over the present one.
   * @param {Hand} [hand]
   */
  follow(hand) {
    const wasAhead = Object.keys(this.moved).length > 0
    if (hand) {
      this.hand = hand
      // A recording hears nothing, and its next scene takes over.
      if (!this.held && (hand.heard === this.moves || this.gestures.recorded)) this.moved = {}
      if (!this.element.children.length) this.element.append(...hand.handles.map((handle) => this.make(handle)))
    }
    if (wasAhead && this.figure.plot) this.sketch.draw(this.figure.plot, this.values)
    this.place()
  }

  /** @param {HandleSpec} handle */
  make({ key, sign, label }) {
    const element = make("div", { class: "handle", role: "slider", tabindex: 0, "aria-label": label, "data-key": key }, make("span", {}, sign))
    element.addEventListener("pointerdown", (event) => this.grab(this.nearest(event), event, true))
    element.addEventListener("keydown", (event) => {
      const [owner, direction] = this.sketch.arrows?.[event.key] ?? []
      this.press(event, key, owner === key ? direction : ARROWS[event.key])
    })
    element.addEventListener("pointermove", (event) => this.held === key && this.drag(event))
    element.addEventListener("lostpointercapture", () => this.held === key && this.release())
    return element
  }

  get knobs() {
    return /** @type {HTMLElement[]} */ ([...this.element.children])
  }

  /** Put each handle over its place on the plot. */
  place() {
    const { view, element } = this.figure
    if (!view || !this.hand.handles.length) return
    const { values } = this
    const { x_range, y_range } = view.model
    const [plot, room] = [element, this.element].map((each) => each.getBoundingClientRect())
    this.hand.handles.forEach(({ key, low, high }, n) => {
      const knob = this.knobs[n]
      const [x, y] = this.sketch.place(key, values)
      // Beyond the axis, it waits at the edge and points to its place.
      const shown = Math.min(Math.max(x, x_range.start), x_range.end)
      knob.dataset.beyond = x < shown ? "left" : x > shown ? "right" : ""
      knob.style.left = `${plot.left - room.left + view.frame.x_scale.compute(shown)}px`
      knob.style.top = `${plot.top - room.top + view.frame.y_scale.compute(y ?? 0.4 * y_range.start + 0.6 * y_range.end)}px`
      const numbers = { valuenow: values[key], valuemin: Math.min(low, values[key]), valuemax: Math.max(high, values[key]) }
      for (const [name, number] of Object.entries(numbers)) knob.setAttribute(`aria-${name}`, String(Number(number.toPrecision(4))))
    })
  }

  /**
   * A finger's targets overlap where handles are close.
   * @param {PointerEvent} event
   */
  nearest(event) {
    const distances = this.knobs.map((knob) => Math.hypot(...offset(knob, event)))
    return this.knobs[distances.lastIndexOf(Math.min(...distances))]
  }

  /** @param {PointerEvent} event */
  grabAnywhere(event) {
    const knob = this.knobs.find(({ dataset }) => dataset.key === this.sketch.anywhere)
    if (knob && this.grab(knob, event, false)) this.drag(event)
  }

  /** @type {(knob: HTMLElement, event: PointerEvent, keepOffset: boolean) => boolean} */
  grab(knob, event, keepOffset) {
    if (event.button || this.held) return false
    event.preventDefault()
    this.held = knob.dataset.key ?? ""
    this.offset = keepOffset ? offset(knob, event) : [0, 0]
    knob.setPointerCapture(event.pointerId)
    knob.focus({ preventScroll: true })
    return true
  }

  /** @param {PointerEvent} event */
  drag({ clientX, clientY }) {
    const { view, element } = this.figure
    if (!view) return
    const { left, top } = element.getBoundingClientRect()
    const [right, down] = this.offset
    this.moveTo(this.held, [view.frame.x_scale.invert(clientX - right - left), view.frame.y_scale.invert(clientY - down - top)])
  }

  /** @type {(key: string, point: Pair) => void} */
  moveTo(key, point) {
    this.move(key, this.sketch.read(key, point, this.values))
  }

  release() {
    const key = this.held
    this.held = ""
    if (key in this.moved) this.send(key)
    this.figure.showHeldAxes()
  }

  /**
   * An arrow key moves a handle to the next multiple of its step.
   * @type {(event: KeyboardEvent, key: string, direction?: number) => void}
   */
  press(event, key, direction) {
    const handle = this.hand.handles.find((each) => each.key === key)
    if (!handle || !direction || event.ctrlKey || event.metaKey || event.altKey) return
    event.preventDefault()
    const notch = direction * (Math.floor((direction * this.values[key]) / handle.step + 1e-6) + 1)
    this.move(key, Number((notch * handle.step).toPrecision(12)))
  }

  /** @type {(key: string, value: number) => void} */
  move(key, value) {
    const handle = this.hand.handles.find((each) => each.key === key)
    if (!handle || !this.figure.plot) return
    const { low, high } = handle
    this.moved[key] = key === this.sketch.circular ? (value + high) % high : Math.min(Math.max(value, low), high)
    this.sketch.draw(this.figure.plot, this.values)
    this.place()
    if (!this.held) this.send(key)
    else this.timer ||= setTimeout(() => this.send(key), SENDING_MS)
  }

  /** @param {string} key */
  send(key) {
    clearTimeout(this.timer)
    this.timer = 0
    this.gestures.move(key, this.moved[key], ++this.moves)
  }
}

/** @type {(knob: Element, event: PointerEvent) => Pair} */
function offset(knob, { clientX, clientY }) {
  const { left, top, width, height } = knob.getBoundingClientRect()
  return [clientX - left - width / 2, clientY - top - height / 2]
}
