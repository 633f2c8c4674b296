// The explanation that appears when a label is pointed at, tapped, or reached with the Tab key.

import { make } from "./dom.js"

const HOVER_MS = 250
const GAP = 6 // pixels

/**
 * An element whose text is explained. `labels` may give others, of which it then tells.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} text
 * @param {() => string[]} [labels]
 */
export function term(tag, text = "", labels) {
  return Object.assign(make(tag, { class: "term", tabindex: 0 }, text), { labels })
}

/**
 * Explain the terms and the controls' labels inside `root`, in the element that is returned.
 * @param {HTMLElement} root
 * @param {(...labels: string[]) => Meaning[]} explain
 */
export function makeTips(root, explain) {
  const tip = make("div", { class: "tip", id: "tip", role: "tooltip", hidden: "" })
  /** @type {Term | undefined} */
  let subject
  let timer = 0

  /** @param {Term} [element] */
  function show(element) {
    clearTimeout(timer)
    subject?.removeAttribute("aria-describedby")
    subject = element
    const meanings = element ? explain(...labelsOf(element)) : []
    tip.hidden = !meanings.length
    if (!element || tip.hidden) return
    tip.replaceChildren(...meanings.map(([label, text]) => make("p", {}, make("b", {}, label), " ", text)))
    element.setAttribute("aria-describedby", tip.id)
    place(tip, element.getBoundingClientRect(), root.getBoundingClientRect())
  }

  // Moves, since the browser tells of none between two elements that share a shadow root.
  /** @type {Term | undefined} */
  let pointedAt
  root.addEventListener("pointermove", (event) => {
    if (event.pointerType !== "mouse" || termOf(event) === pointedAt) return
    pointedAt = termOf(event)
    show()
    timer = setTimeout(show, HOVER_MS, pointedAt)
  })
  root.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && show((pointedAt = undefined)))
  root.addEventListener("pointerdown", (event) => termOf(event) || show())
  root.addEventListener("pointerup", (event) => termOf(event) && show(termOf(event)))
  root.addEventListener("focusin", (event) => show(termOf(event)))
  root.addEventListener("focusout", () => subject?.matches(".term") && show())
  root.addEventListener("keyup", (event) => {
    const [target] = event.composedPath()
    const isControl = target instanceof HTMLInputElement || target instanceof HTMLSelectElement
    if (event.key === "Tab") show(isControl ? target.labels?.[0] : termOf(event))
  })
  root.addEventListener("keydown", () => show())
  root.addEventListener("wheel", () => show(), { passive: true })
  root.addEventListener("pointercancel", () => show())
  return tip
}

/** @type {(event: Event) => Term | undefined} */
function termOf(event) {
  const path = event.composedPath().filter((node) => node instanceof HTMLElement)
  return path[0]?.matches("input") ? undefined : path.find((element) => element.matches(".term, label"))
}

/** @param {Term} element */
function labelsOf(element) {
  // A slider's label holds its value too.
  const named = element.matches("label") ? (element.querySelector("span:not(.caption)") ?? element) : element
  return element.labels?.() ?? [named.textContent?.trim() ?? ""]
}

/**
 * Below its subject if there is room, and otherwise above, but always within the page.
 * @type {(tip: HTMLElement, subject: DOMRect, page: DOMRect) => void}
 */
function place(tip, subject, page) {
  const { offsetWidth: width, offsetHeight: height } = tip
  const left = Math.min(subject.left - page.left, page.width - width - GAP)
  const below = subject.bottom + GAP + height < page.bottom
  const top = (below ? subject.bottom + GAP : subject.top - GAP - height) - page.top
  Object.assign(tip.style, { left: `${Math.max(left, GAP)}px`, top: `${Math.max(top, GAP)}px` })
}
