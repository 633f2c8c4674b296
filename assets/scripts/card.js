// A chart on the page: its figure, with title, legend, caption, summary and buttons.

const UNZOOM = "M4 5v5h5M4.6 10A8 8 0 1 1 4 14"
const DOWNLOAD = "M12 4v11M7 11l5 5 5-5M5 20h14"
const EXPAND = "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5"
const MOVES = {
  "+": [0.5, 0, 0],
  "=": [0.5, 0, 0],
  "-": [2, 0, 0],
  ArrowLeft: [1, -0.2, 0],
  ArrowRight: [1, 0.2, 0],
  ArrowUp: [1, 0, 0.2],
  ArrowDown: [1, 0, -0.2],
}

function makeCard(name, gestures, act) {
  const respond = {}
  for (const [kind, charts] of Object.entries(gestures)) {
    if (charts.includes(name)) respond[kind] = (first, second) => act(kind, { chart: name, first, second })
  }
  const figures = {
    plot: new Figure(make("div", { class: "figure" }), respond),
    inset: new Figure(make("div", { class: "inset", hidden: "" }), respond),
  }
  const title = make("h2")
  const legend = make("ul", { class: "legend", "aria-label": "Legend" })
  const caption = make("p", { class: "caption" })
  const plot = make("div", { class: "plot", role: "img", tabindex: 0 }, figures.plot.element, figures.inset.element)
  plot.addEventListener("keydown", (event) => {
    if (!(event.key in MOVES) || event.ctrlKey || event.metaKey || event.altKey) return
    event.preventDefault()
    figures.plot.move(...MOVES[event.key])
  })

  const tool = (label, path, onclick) =>
    make("button", { class: "tool", title: label, "aria-label": label, onclick }, icon(path))
  const formats = make("div", { class: "formats" })
  const showFormats = (open) => {
    formats.hidden = !open
    download.setAttribute("aria-expanded", open)
  }
  const download = tool("Download", DOWNLOAD, () => showFormats(formats.hidden))
  for (const format of ["csv", "xlsx", "png", "svg", "pdf"]) {
    const onclick = () => {
      const [x, y] = figures.plot.zoom ?? [null, null]
      act("download", { chart: name, format, x, y })
      showFormats(false)
      download.focus()
    }
    formats.append(make("button", { onclick }, format.toUpperCase()))
  }

  const fill = (full) => {
    element.classList.toggle("full", full)
    expand.setAttribute("aria-pressed", full)
    figures.plot.allowDragging(full)
  }
  const expand = tool("Fill the screen", EXPAND, () => fill(!element.classList.contains("full")))
  const unzoom = tool("Undo zoom", UNZOOM, () => (respond.drag ? act("unzoom") : figures.plot.showAll()))
  const head = make("div", { class: "head" }, title, make("div", { class: "tools" }, unzoom, download, formats, expand))
  const room = make("div", { class: "room" }, plot)
  const element = make("section", { class: "card", "data-chart": name }, head, legend, room, caption)
  const close = () => {
    fill(false)
    showFormats(false)
  }
  close()
  addEventListener("keydown", (event) => event.key === "Escape" && close())

  function showText(text) {
    setText(title, text.title)
    setText(caption, text.caption)
    element.setAttribute("aria-label", text.title)
    plot.setAttribute("aria-label", text.summary)
    plot.classList.toggle("square", text.square)
    legend.replaceChildren(
      ...text.legend.map(({ name, swatch, paint }) =>
        make("li", {}, make("i", { class: swatch, style: `--paint: ${paint}` }), name),
      ),
    )
  }

  function feed(changes) {
    if (changes.text) showText(changes.text)
    for (const [part, figure] of Object.entries(figures)) {
      if (!changes[part]) continue
      figure.element.hidden = false
      figure.feed(changes[part])
    }
  }
  // For the console, and for tests.
  return Object.assign(element, { feed, figures })
}

// Cards of other tabs are only hidden, so that they keep their zoom.
function makeStage(gestures, act) {
  const element = make("div", { class: "stage" })
  const cards = new Map()
  function feed(charts) {
    for (const name of Object.keys(charts)) {
      if (!cards.has(name)) cards.set(name, element.appendChild(makeCard(name, gestures, act)))
    }
    for (const [name, card] of cards) {
      if (card.hidden === name in charts) card.hidden = !card.hidden
      card.feed(charts[name] ?? {})
    }
  }
  return Object.assign(element, { feed })
}

