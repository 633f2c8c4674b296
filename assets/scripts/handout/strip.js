// The handout's controls above the plots: the energy, and Play, Step and Reset.

import { make, setText } from "../dom.js"

/** @typedef {import("./choices.js").Choices} Choices */

/**
 * @param {Recording} recording
 * @param {Act} act
 */
export function makeStrip({ energies, presets, styles }, act) {
  const field = make("input", { type: "text", autocomplete: "off", spellcheck: "false" })
  field.addEventListener("change", () => {
    typing = false
    act("choose", { key: "E", value: field.value })
  })
  let typing = false
  field.addEventListener("input", () => (typing = true))
  field.addEventListener("blur", () => (typing = false))

  /** @param {number} energy */
  const choose = (energy) => act("choose", { key: "E", value: energies[energy].key })
  // Each notch is an energy that the tab in view has.
  const slider = make("input", { type: "range", min: 0, "aria-label": "Energy slider" })
  let notches = [0]
  slider.addEventListener("input", () => choose(notches[slider.valueAsNumber]))

  const play = make("button", { class: "primary", onclick: () => act("play") })
  const step = make("button", { onclick: () => act("step") }, "Step")
  const transport = [play, step, make("button", { onclick: () => act("reset") }, "Reset")]
  const controls = make(
    "div",
    { class: "controls" },
    make("div", { class: "energy" }, make("label", {}, make("span", { class: "word" }, "Energy "), "E", field), slider),
    make("div", { class: "presets" }, ...presets.map(([label, energy]) => make("button", { onclick: () => choose(energy) }, label))),
    ...transport,
  )
  const element = make("div")
  element.attachShadow({ mode: "open" }).append(...styles.strip.map((css) => make("style", {}, css)), controls)

  /** @param {Choices} choices */
  function show({ energy, recordedTab, paused, ended }) {
    // The replay must not overwrite what is being typed.
    if (!typing) field.value = energies[energy].text
    notches = recordedTab.scenes.flatMap((scenes, n) => (scenes.length ? [n] : []))
    Object.assign(slider, { max: notches.length - 1, value: notches.indexOf(energy) })
    slider.setAttribute("aria-valuetext", energies[energy].text)
    setText(play, ended ? "Replay" : paused ? "Play" : "Pause")
    // A disabled button would lose the keyboard's focus.
    step.setAttribute("aria-disabled", String(ended))
    controls.classList.toggle("plays", Boolean(recordedTab.counts))
    for (const button of transport) button.hidden = !recordedTab.counts
  }
  return { element, show }
}
