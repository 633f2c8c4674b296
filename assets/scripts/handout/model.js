// Stands in for the server: it answers the actions of shell.js from a recording.

import { Choices } from "./choices.js"
import { Frames } from "./frames.js"
import { makeStrip } from "./strip.js"

const SCENE_MS = 450
const ACTIONS = ["choose", "click", "view", "move", "open", "play", "step", "reset", "dismiss"]

/**
 * @typedef {{ action: string, key?: string, value?: unknown, chart?: string, numbers?: number[], query?: string }} Action
 */

/**
 * @param {Recording} recording
 * @returns {Model<ShellParameters>}
 */
export function makeModel(recording) {
  const choices = new Choices(recording)
  choices.open(location.search)
  let frames = new Frames(recording)
  const strip = makeStrip(recording, (action, details) => answer({ action, ...details }))
  /** @type {[name: string, callback: (text: string) => void][]} */
  const listeners = []
  /** @type {(name: string, text?: string) => void} */
  const tell = (name, text = "") => listeners.forEach(([heard, callback]) => heard === name && callback(text))

  function state() {
    const { lesson, tab, theme, full, zoom, query, notice } = choices
    return { ...recording.lessons[lesson].states[tab], theme, full, zoom, query, notice }
  }

  /**
   * Whether the action means anything here.
   * @param {Action} message
   */
  function obey({ action, key = "", value, chart = "", numbers = [], query = "" }) {
    if (!ACTIONS.includes(action)) return false
    if (action !== "view") choices.notice = ""
    if (action === "choose") choices.choose(key, String(value))
    else if (action === "click") choices.click(chart, numbers[0])
    else if (action === "view") choices.setZoom(chart, numbers)
    else if (action === "move") Object.assign(choices, { paused: true, moved: true })
    else if (action === "open") choices.returnTo(query)
    else if (!choices.recordedTab.counts) return true
    else if (action === "play") choices.play()
    else if (action === "step") choices.step()
    else if (action === "reset") choices.moveTo(0)
    return true
  }

  /** @param {Action} message */
  function answer(message) {
    if (message.action === "hello") frames = new Frames(recording)
    else if (!obey(message)) return
    update()
  }

  let timer = 0
  let frameDue = false
  function update() {
    strip.show(choices)
    clearTimeout(timer)
    if (frameDue) return
    frameDue = true
    // As from a server, the answer comes later, and a fast slider gets one for many moves.
    requestAnimationFrame(() => {
      frameDue = false
      if (model.lesson_texts !== recording.lessons[choices.lesson].texts) {
        model.lesson_texts = recording.lessons[choices.lesson].texts
        tell("lesson_texts")
      }
      if (JSON.stringify(state()) !== JSON.stringify(model.state)) {
        model.state = state()
        tell("state")
      }
      tell("msg:custom", JSON.stringify(frames.next(choices)))
      // Only now, so that the replay waits while the browser's tab is out of sight.
      if (choices.playing) timer = setTimeout(advance, SCENE_MS)
    })
  }

  function advance() {
    choices.moveTo(choices.position + 1)
    update()
  }

  /** @type {Model<ShellParameters>} */
  const model = {
    ...recording.shell,
    state: state(),
    lesson_texts: recording.lessons[choices.lesson].texts,
    /** @type {(name: string, callback: (text: string) => void) => void} */
    on: (name, callback) => void listeners.push([name, callback]),
    send_msg: (message) => answer(/** @type {Action} */ (message)),
    get_child: (name) => (name === "strip" ? strip.element : document.createElement("div")),
  }
  return model
}
