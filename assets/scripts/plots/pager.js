// Under plots that lie side by side: which one is in view, and that there are more.

import { make, setText } from "../dom.js"

/** @type {(scroller: HTMLElement, count: () => number) => HTMLElement & { update(): void }} */
export function makePager(scroller, count) {
  const stride = () => (scroller.scrollWidth - scroller.clientWidth) / Math.max(count() - 1, 1)
  const place = () => Math.round(scroller.scrollLeft / stride()) || 0
  /** @type {(label: string, sign: string, by: number) => HTMLButtonElement} */
  const arrow = (label, sign, by) =>
    make("button", { "aria-label": label, onclick: () => scroller.scrollTo({ left: (place() + by) * stride(), behavior: "smooth" }) }, sign)
  const [previous, text, next] = [arrow("Previous plot", "‹", -1), make("span"), arrow("Next plot", "›", 1)]
  const element = make("div", { class: "pager", hidden: "" }, previous, text, next)

  function update() {
    element.hidden = count() < 2
    setText(text, `Plot ${place() + 1} of ${count()}: swipe for more`)
    previous.disabled = place() <= 0
    next.disabled = place() >= count() - 1
  }
  scroller.addEventListener("scroll", update, { passive: true })
  return Object.assign(element, { update })
}
