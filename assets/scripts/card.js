const UNZOOM = "M4 5v5h5M4.6 10A8 8 0 1 1 4 14"
const DOWNLOAD = "M12 4v11M7 11l5 5 5-5M5 20h14"
const EXPAND = "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5"

export function render({ model, el }) {
  const title = make("h2")
  const legend = make("ul", { class: "legend", "aria-label": "Legend" })
  const caption = make("p", { class: "caption" })
  const plot = make("div", { class: "plot", role: "img" }, model.get_child("plot"))
  if (model.inset) plot.append(make("div", { class: "inset" }, model.get_child("inset")))

  const tool = (label, path, onclick) =>
    make("button", { class: "tool", title: label, "aria-label": label, onclick }, icon(path))
  const formats = make("div", { class: "formats", hidden: "" })
  const showFormats = (open) => {
    formats.hidden = !open
    download.setAttribute("aria-expanded", open)
  }
  const download = tool("Download", DOWNLOAD, () => showFormats(formats.hidden))
  for (const format of ["csv", "png", "svg", "pdf"]) {
    const onclick = () => {
      model.send_msg({ download: format })
      showFormats(false)
      download.focus()
    }
    formats.append(make("button", { onclick }, format.toUpperCase()))
  }
  showFormats(false)

  // A finger on a small plot should scroll the page, so it zooms only a full-screen one.
  const allowDragging = (allowed) => {
    const box = model.plot.toolbar?.tools[0]
    if (box && matchMedia("(pointer: coarse)").matches) box.setv({ active: allowed }, { sync: false })
  }
  const fill = (full) => {
    card.classList.toggle("full", full)
    expand.setAttribute("aria-pressed", full)
    allowDragging(full)
  }
  const expand = tool("Fill the screen", EXPAND, () => fill(!card.classList.contains("full")))
  const unzoom = tool("Undo zoom", UNZOOM, () => model.send_msg({ unzoom: true }))
  const tools = make("div", { class: "tools" }, unzoom, download, formats, expand)
  tools.addEventListener("focusout", (event) => tools.contains(event.relatedTarget) || event.relatedTarget === null || showFormats(false))

  const card = make("section", {}, make("div", { class: "head" }, title, tools), legend, make("div", { class: "room" }, plot), caption)
  el.append(card)
  model.on("after_render", () => fill(false))
  addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return
    fill(false)
    showFormats(false)
  })

  follow(model, "text", (text) => {
    setText(title, text.title)
    setText(caption, text.caption)
    card.setAttribute("aria-label", text.title)
    plot.setAttribute("aria-label", text.summary)
    plot.classList.toggle("square", text.square)
    legend.replaceChildren(
      ...text.legend.map(({ name, swatch, paint }) =>
        make("li", {}, make("i", { class: swatch, style: `--paint: ${paint}` }), name),
      ),
    )
  })
}
