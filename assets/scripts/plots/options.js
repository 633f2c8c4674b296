// The control in a card's heading that chooses what it shows: a few buttons, or a slider for many.

import { make, setPressed, setText } from "../dom.js"

const MOST_BUTTONS = 6
// For this long, the server's echo of an earlier position must not pull the thumb from under the hand.
const ECHO_MS = 500

/** @param {Act} act */
export function makeOptions(act) {
  const element = make("div", { class: "options", role: "group", "aria-label": "What this plot shows", hidden: "" })
  /** @type {((chosen: number) => void) | undefined} */
  let showChosen

  /** @param {ChartText} text */
  function show({ choice, choice_label, options }) {
    element.hidden = !options.length
    if (!options.length) return
    const labels = options.map(([label]) => label)
    /** @param {number} n */
    const choose = (n) => act("choose", { key: choice, value: options[n][1] })
    // Made only once, so that the control keeps the keyboard's focus.
    showChosen ??= labels.length > MOST_BUTTONS ? addSlider(element, choice_label, labels, choose) : addButtons(element, labels, choose)
    showChosen(options.findIndex(([, , chosen]) => chosen))
  }
  return Object.assign(element, { show })
}

/** @type {(element: HTMLElement, labels: string[], choose: (n: number) => void) => (chosen: number) => void} */
function addButtons(element, labels, choose) {
  const buttons = labels.map((label, n) => make("button", { onclick: () => choose(n) }, label))
  element.append(...buttons)
  return (chosen) => buttons.forEach((button, n) => setPressed(button, n === chosen))
}

/**
 * With a button at each end, since a finger cannot pick one notch of many.
 * @type {(element: HTMLElement, name: string, labels: string[], choose: (n: number) => void) => (chosen: number) => void}
 */
function addSlider(element, name, labels, choose) {
  const input = make("input", { type: "range", min: 1, max: labels.length, "aria-label": name })
  const shown = make("b", { "aria-hidden": "true" })
  /** @type {number | null} What the server has said since the hand's last move. */
  let heard = null
  let echoing = 0
  /** @param {number} n */
  const put = (n) => {
    input.value = String(n + 1)
    input.setAttribute("aria-valuetext", labels[n])
    setText(shown, labels[n])
  }
  /** @param {number} by */
  const move = (by) => {
    const n = Math.min(Math.max(input.valueAsNumber - 1 + by, 0), labels.length - 1)
    put(n)
    choose(n)
    clearTimeout(echoing)
    echoing = setTimeout(() => {
      echoing = 0
      if (heard !== null) put(heard)
    }, ECHO_MS)
    heard = null
  }
  input.addEventListener("input", () => move(0))
  /** @type {(label: string, sign: string, by: number) => HTMLButtonElement} */
  const button = (label, sign, by) => make("button", { "aria-label": `${name}: ${label}`, onclick: () => move(by) }, sign)
  element.classList.add("sliding")
  element.append(make("span", { "aria-hidden": "true" }, name), shown, button("one less", "−", -1), input, button("one more", "+", 1))
  return (chosen) => {
    heard = chosen
    if (!echoing) put(chosen)
  }
}
