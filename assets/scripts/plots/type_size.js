// The size of a figure's type and borders. Templates give type in em, which Bokeh does not take from the card by itself.

const BORDERS = ["min_border_left", "min_border_bottom", "min_border_top", "min_border_right"]
const FONT_SIZE = /font_size": "([\d.]+)em/g

export class TypeSize {
  /**
   * Sizes the template before it is built, since Bokeh lays a figure out again for each later change.
   * @param {string} template
   * @param {number} pixels the size of the card's type, or NaN while the card is off the page
   */
  constructor(template, pixels) {
    const design = JSON.parse(template).attributes
    const [designSize] = design.tags
    this.pixels = pixels || designSize
    /** @type {[side: string, em: number][]} */
    this.borders = BORDERS.map((side) => [side, design[side] / designSize])
    /** @type {{ id: string, attributes: object }} */
    this.root = JSON.parse(template.replace(FONT_SIZE, (_, em) => `font_size": "${em * this.pixels}px`))
    Object.assign(this.root.attributes, this.bordersInPixels)
  }

  get bordersInPixels() {
    return Object.fromEntries(this.borders.map(([side, em]) => [side, Math.round(em * this.pixels)]))
  }

  /** @type {(plot: BokehPlot, labels: BokehModel[], pixels: number) => void} */
  change(plot, labels, pixels) {
    const factor = pixels / this.pixels
    if (factor === 1) return
    this.pixels = pixels
    /** @type {(model: BokehModel, property: string) => void} */
    const scale = (model, property) => model.setv({ [property]: `${factor * parseFloat(String(Reflect.get(model, property)))}px` })
    for (const axis of [...plot.below, ...plot.left]) {
      scale(axis, "major_label_text_font_size")
      scale(axis, "axis_label_text_font_size")
    }
    for (const label of labels) scale(label, "text_font_size")
    plot.setv(this.bordersInPixels)
  }
}
