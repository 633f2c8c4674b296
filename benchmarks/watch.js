// Times what the Overview and the Chain tab paint. benchmarks/browser.py adds this to a page.

globalThis.watch = (() => {
  const shell = () => document.querySelector("[data-root-id] > *")?.shadowRoot
  const card = (name) => shell()?.querySelector(`[data-chart=${name}]`)
  const column = (figure, name) => figure?.plot?.renderers.find((each) => each.name === name)?.data_source.data.x ?? []
  const hasBoth = (figure) => column(figure, "Monte Carlo").length > 0 && column(figure, "solver").length > 0
  const nextFrame = () => new Promise(requestAnimationFrame)
  const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds))

  // Calls `note` after each paint of P, with its energy and whether it has histogram and curve.
  function onPaint(note) {
    const density = card("density")
    const { repainted } = density.figures.plot.view
    const listener = () => note(density.ariaLabel.split("E = ")[1], hasBoth(density.figures.plot))
    repainted.connect(listener)
    return () => repainted.disconnect(listener)
  }

  // The milliseconds from `act` until the screen shows P at this energy, and the empty paints before.
  async function timeChange(energy, act) {
    let empty = 0
    let stop
    const began = performance.now()
    await new Promise((resolve) => {
      stop = onPaint((shown, whole) => (whole ? shown === energy && resolve() : empty++))
      act()
    })
    stop()
    await pause(0) // the rest of this frame's paints
    return [performance.now() - began, empty]
  }

  // The milliseconds from `act` until the screen shows the Pₙ whose description has these words,
  // with its histogram and the final P.
  async function timeStepped(words, act) {
    const after = card("after")
    const began = performance.now()
    await new Promise((resolve) => {
      const { repainted } = after.figures.plot.view
      const listener = () => {
        if (!hasStepped(words)) return
        repainted.disconnect(listener)
        resolve()
      }
      repainted.connect(listener)
      act()
    })
    await pause(0)
    return performance.now() - began
  }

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
    changeStepped: (input, [text, event, words]) => timeStepped(words, () => set(input, text, event)),

    // All four plots and the inset are painted, and nothing but Monte Carlo is still to come.
    isComplete() {
      const figures = ["density", "gamma", "map", "rho"].map((name) => card(name)?.figures.plot)
      const painted = [...figures, card("gamma")?.figures.inset].every((figure) => figure?.view?.has_finished())
      return painted && hasBoth(figures[0]) && /^(Running|Finished)$/.test(shell().querySelector(".status").textContent)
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
      const stop = onPaint((shown, whole) => {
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
