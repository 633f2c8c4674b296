// The side panel, apart from its widgets: the tour, the readouts, and the chain's equations.

import { follow, keep, make, recall, revealing, setText } from "../dom.js"
import { term } from "../tips.js"

const SYMBOL = /([ψθχφEr][ₙ₊₋₁′]*)/

/**
 * The guided tour.
 * @param {Model<ShellParameters>} model
 * @param {Act} act
 */
export function makeTour(model, act) {
  const count = make("p", { class: "count" })
  const parts = { title: make("h2"), text: make("div"), question: make("div", { class: "asked" }), answer: make("div") }
  const leads = () => model.state.room?.role === "leading"
  // The click has not yet turned it.
  const opener = make("summary", { onclick: () => leads() && act("answer", { shown: !fold.open }) })
  /** @type {HTMLDetailsElement} */
  const fold = revealing(make("details", {}, opener, parts.answer))
  const withheld = make("p", { class: "withheld" })
  const box = make("div", { class: "question" }, parts.question, fold, withheld)
  /** @param {number} by */
  const move = (by) => act("choose", { key: "lesson", value: (model.state.lesson + by) % (model.state.tour.steps + 1) })
  const previous = make("button", { onclick: () => move(-1) }, "Previous")
  const next = make("button", { class: "primary", onclick: () => move(1) })
  let opened = ""
  follow(model, "state", ({ lesson, tour, answer_shown = false }) => {
    setText(opener, leads() ? "Show the answer to the room" : "Show the answer")
    const wanted = String([lesson, answer_shown, leads()])
    if (opened !== wanted) fold.open = answer_shown
    opened = wanted
    setText(count, `Step ${lesson} of ${tour.steps}`)
    previous.disabled = lesson <= 1
    setText(next, lesson === tour.steps ? "Finish" : "Next")
  })
  follow(model, "lesson_texts", (texts) => {
    for (const name of /** @type {(keyof typeof parts)[]} */ (Object.keys(parts))) parts[name].innerHTML = texts[name] ?? ""
    box.hidden = !texts.question && texts.answer === ""
    fold.hidden = !texts.answer
    setText(withheld, texts.answer === null ? "The lecturer will show the answer." : "")
  })
  const lesson = make("div", { class: "lesson" }, count, parts.title, parts.text, box)
  return make("section", { class: "tour", "aria-label": "Tour" }, lesson, make("div", { class: "steps" }, previous, next))
}

/**
 * The status, the remarks and the numbers, and last the heading that folds away what few visitors need.
 * @param {HTMLElement} foldedControls
 */
export function makeReadouts(foldedControls) {
  const status = make("p", { class: "status" })
  const remarks = make("div", { class: "remarks", role: "status" })
  const [numbers, foldedNumbers] = [make("dl"), make("dl")]

  /** @type {(report: Status, folded: string[]) => void} */
  function show(report, folded) {
    setText(status, report.status)
    status.classList.toggle("busy", report.busy)
    if (remarks.textContent !== report.remarks.join("")) {
      remarks.replaceChildren(...report.remarks.map((text) => make("p", {}, text)))
    }
    showRows(numbers, report.readouts.filter(([label]) => !folded.includes(label)))
    showRows(foldedNumbers, report.readouts.filter(([label]) => folded.includes(label)))
  }
  return { elements: [status, remarks, numbers, makeFold(foldedControls, foldedNumbers)], show }
}

/**
 * Rows are rewritten in place, so that a number can be selected while others stream.
 * @type {(list: HTMLElement, rows: Status["readouts"]) => void}
 */
function showRows(list, rows) {
  while (list.children.length > rows.length) list.lastChild?.remove()
  while (list.children.length < rows.length) list.append(make("div", {}, term("dt"), make("dd")))
  rows.forEach(([label, text], index) => {
    const row = list.children[index]
    row.classList.toggle("heading", text === "")
    setText(row.children[0], label)
    setText(row.children[1], text)
  })
}

/**
 * It stays as the visitor left it, on every tab and through a reload.
 * @param {HTMLElement[]} contents
 */
function makeFold(...contents) {
  const heading = make("summary", {}, "More settings and numbers")
  const fold = make("details", { class: "fold" }, heading, ...contents)
  fold.open = Boolean(recall("unfolded"))
  heading.addEventListener("click", () => {
    keep("unfolded", fold.open ? "" : "yes") // the click has not yet turned it
    requestAnimationFrame(() => fold.scrollIntoView({ block: "nearest" }))
  })
  return fold
}

/**
 * The chain's equations, with each symbol explained.
 * @param {Model<ShellParameters>} model
 */
export function makeIntroduction(model) {
  const element = make("section", { class: "introduction", "aria-label": "The model" })
  let shown = ""
  follow(model, "state", ({ introduction: { equations, text } }) => {
    if (text === shown) return
    shown = text
    element.replaceChildren(
      ...equations.flatMap(([words, equation]) => [make("p", {}, words), make("p", { class: "equation" }, ...typeset(equation))]),
      make("p", {}, text),
    )
  })
  return element
}

/**
 * Splitting at a group leaves what the group matched at the odd places.
 * @param {string} equation
 */
function typeset(equation) {
  /** @param {string} text */
  const explained = (text) => text.split(SYMBOL).map((piece, n) => (n % 2 ? term("span", piece) : piece))
  return equation.split(/\^\{(.*?)\}/).map((text, n) => make(n % 2 ? "sup" : "span", {}, ...explained(text)))
}
