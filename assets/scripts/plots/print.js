// Bokeh lays a figure out again only after the browser has printed it. So a picture of each plot,
// as it is on the screen, is printed in its place, and scales with the paper.

import { make } from "../dom.js"

/**
 * @param {HTMLElement} plot the element that holds the figures
 * @param {{ element: HTMLElement, view: BokehView | null }[]} figures
 */
export function makePrinted(plot, figures) {
  const element = make("div", { class: "printed" })
  const paper = matchMedia("print")
  // Measured beforehand, since the plot is hidden once the page is styled for paper.
  let boxes = [new DOMRect()]
  const measure = new ResizeObserver(() => {
    if (plot.clientWidth) boxes = figures.map((figure) => figure.element.getBoundingClientRect())
  })
  for (const figure of figures) measure.observe(figure.element)

  function draw() {
    const [whole] = boxes
    if (element.children.length || !whole.width) return
    const scale = Math.max(devicePixelRatio, 2)
    const canvas = make("canvas", { width: Math.round(scale * whole.width), height: Math.round(scale * whole.height) })
    const context = canvas.getContext("2d")
    context?.scale(scale, scale)
    figures.forEach(({ element, view }, n) => {
      const { left, top, width, height } = boxes[n]
      const picture = width && view?.export("png", true).canvas
      if (picture && picture.width && !element.matches(":not(.beside) > .zoomed + .inset")) context?.drawImage(picture, left - whole.left, top - whole.top, width, height)
    })
    element.append(canvas)
  }
  // While printing, Chromium returns once to the screen's styles. Without the pictures it would then count too few sheets.
  let printing = false
  const update = () => (printing || paper.matches ? draw() : element.replaceChildren())
  for (const event of ["beforeprint", "afterprint"]) {
    addEventListener(event, () => {
      printing = event === "beforeprint"
      update()
    })
  }
  paper.addEventListener("change", update)
  return element
}
