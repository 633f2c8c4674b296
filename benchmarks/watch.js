// Times what the Overview and the Chain tab paint. benchmarks/browser.py adds this to a page.

globalThis.watch = (() => {
  const shell = () => document.querySelector("[data-root-id] > *")?.shadowRoot
  const card = (name) => shell()?.querySelector(`[data-chart=${name}]`)
  const column = (figure, name) => figure?.plot?.renderers.find((each) => each.name === name)?.data_source.data.x ?? []
  const hasBoth = (figure) => column(figure, "Monte Carlo").length > 0 && column(figure, "solver").length > 0
  const nextFrame = () => new Promise(requestAnimationFrame)
  const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds))

  // Calls `note` after each paint of a chart, until the function that it returns is called.
  function onPaint(chart, note) {
    const { repainted } = card(chart).figures.plot.view
    repainted.connect(note)
    return () => repainted.disconnect(note)
  }

  // The energy of the P that is drawn, and whether it has histogram and curve.
  const drawnDensity = () => [card("density").ariaLabel.split("E = ")[1], hasBoth(card("density").figures.plot)]

  // The milliseconds from `act` until a paint of the chart after which `isShown` holds.
  async function timeUntil(chart, isShown, act) {
    let stop
    const began = performance.now()
    await new Promise((resolve) => {
      stop = onPaint(chart, () => isShown() && resolve())
      act()
    })
    stop()
    await pause(0) // the rest of this frame's paints
    return performance.now() - began
  }

  // The milliseconds from `act` until the screen shows P at this energy, and the empty paints before.
  async function timeChange(energy, act) {
    let empty = 0
    function isShown() {
      const [shown, whole] = drawnDensity()
      if (!whole) empty++
      return whole && shown === energy
    }
    return [await timeUntil("density", isShown, act), empty]
  }

  // Whether the Pₙ whose description has these words is drawn, with its histogram and the final P.
  function hasStepped(words = "") {
    const figure = card("after")?.figures.plot
    const described = card("after")?.querySelector("[role=img]").ariaLabel ?? ""
    const isDrawn = (name) => column(figure, name).length > 0
    return described.includes(words) && /are at \d/.test(described) && ["Monte Carlo", "final P"].every(isDrawn)
  }

  function set(input, value, event) {
    input.value = value
    input.dispatchEvent(new Event(event, { bubbles: true }))
  }

  return {
    hasDensity: () => hasBoth(card("density")?.figures.plot) && card("density").figures.plot.view.has_finished(),

    hasStepped,
    changeStepped: (input, [text, event, words]) => timeUntil("after", () => hasStepped(words), () => set(input, text, event)),

    // All four plots and the inset are painted, and nothing but Monte Carlo is still to come.
    isComplete() {
      const figures = ["density", "gamma", "map", "rho"].map((name) => card(name)?.figures.plot)
      const painted = [...figures, card("gamma")?.figures.inset].every((figure) => figure?.view?.has_finished())
      return painted && hasBoth(figures[0]) && /^(Running|Finished)$/.test(shell().querySelector(".status").textContent)
    },

    // For a follower: begin to wait for an energy. `painted` then gives the time at which it was drawn.
    expect(energy) {
      this.painted = timeChange(energy, () => {}).then(() => Date.now())
    },

    click: (button, energy) => timeChange(energy, () => button.click()),
    slide: (slider, energy) => timeChange(energy, () => set(slider, energy, "input")),
    type: (field, energy) => timeChange(energy, () => set(field, energy, "change")),

    // Moves the slider through some energies, one to a frame. Gives the seconds that took, how many
    // milliseconds behind the hand each new curve was, and the empty paints.
    async drag(slider, energies) {
      const touched = new Map()
      const lags = new Map()
      let empty = 0
      const stop = onPaint("density", () => {
        const [shown, whole] = drawnDensity()
        if (!whole) empty++
        else if (touched.has(shown) && !lags.has(shown)) lags.set(shown, performance.now() - touched.get(shown))
      })
      const began = performance.now()
      for (const energy of energies) {
        touched.set(energy, performance.now())
        set(slider, energy, "input")
        await nextFrame()
      }
      while (!lags.has(energies.at(-1))) await nextFrame()
      stop()
      return [(performance.now() - began) / 1000, [...lags.values()], empty]
    },
  }
})()
