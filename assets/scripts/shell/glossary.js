// Looking up what a label means, in nhdash/viewmodels/glossary.py and in the tab's own meanings, and About.

import { make } from "../dom.js"

/** @param {Model<ShellParameters>} model */
export function makeGlossary(model) {
  const { symbols, words } = model.glossary
  const ownWords = () => model.tabs.find(({ key }) => key === model.state.tab)?.meanings ?? {}

  /** @type {(label: string) => string | undefined} */
  function whole(label) {
    const entries = [ownWords(), words, symbols].flatMap(Object.entries)
    return (entries.find(([key]) => key === label) ?? entries.find(([key]) => fits(key, label)))?.[1]
  }

  /**
   * Each label with its meaning, or else with that of each symbol in it.
   * @type {(...labels: string[]) => Meaning[]}
   */
  function explain(...labels) {
    /** @type {Meaning[]} */
    const found = labels.flatMap((label) => {
      const meaning = whole(label)
      return meaning ? [[label, meaning]] : Object.entries(symbols).filter(([symbol]) => holds(label, symbol))
    })
    return [...new Map(found)]
  }
  return { explain, all: () => Object.entries({ ...symbols, solver: words.solver, "Monte Carlo": words["Monte Carlo"] }) }
}

/** @type {(pattern: string, label: string) => boolean} */
function fits(pattern, label) {
  const [start, end] = pattern.split("*")
  return end !== undefined && label.startsWith(start) && label.endsWith(end)
}

/**
 * Whether a symbol stands by itself in a text: r does in "r − 1", but not in "orbit" or "r₊".
 * @type {(text: string, symbol: string) => boolean}
 */
function holds(text, symbol) {
  const pieces = text.split(symbol)
  const joinsBefore = (/** @type {string} */ piece) => /^[A-Za-z]/.test(symbol) && /[A-Za-z]$/.test(piece)
  const joinsAfter = (/** @type {string} */ piece) => !/[₊₋]$/.test(symbol) && /^[A-Za-z₊₋₀ₘ]/.test(piece)
  return pieces.slice(1).some((next, n) => !joinsBefore(pieces[n]) && !joinsAfter(next))
}

/**
 * The dialog that says what the page is, whom to cite, and what its symbols mean.
 * @type {(dialog: HTMLDialogElement, model: Model<ShellParameters>, symbols: Meaning[]) => void}
 */
export function showAbout(dialog, model, symbols) {
  const text = make("div", { class: "about", tabindex: 0, autofocus: "" })
  text.innerHTML = model.about // from assets/about.html, never from a user
  text.append(
    make("p", {}, model.recorded ?? ""),
    make("h3", {}, "Symbols"),
    make("dl", {}, ...symbols.flatMap(([symbol, meaning]) => [make("dt", {}, symbol), make("dd", {}, meaning)])),
  )
  dialog.setAttribute("aria-label", "About")
  dialog.replaceChildren(text, make("button", { onclick: () => dialog.close() }, "Close"))
  dialog.showModal()
}
