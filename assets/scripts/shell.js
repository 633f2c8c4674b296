const ICONS = {
  tour: "M3 5h6a3 3 0 0 1 3 3v12a3 3 0 0 0-3-2H3zM21 5h-6a3 3 0 0 0-3 3v12a3 3 0 0 1 3-2h6z",
  share: "M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM14 14h2v2h-2zM18 18h2v2h-2zM20 14v1M14 20h1",
  projector: "M3 4h18v12H3zM12 16v4M8 20h8",
  dark: "M20 14A8 8 0 1 1 10 4a6.5 6.5 0 0 0 10 10z",
}
const SHORTCUTS = { p: "play", s: "step", r: "reset" }

export function render({ model, el }) {
  const act = (action, rest = {}) => model.send_msg({ action, ...rest })
  const choose = (key, value) => act("choose", { key, value })
  const slot = (name) => make("div", { class: name }, model.get_child(name))

  const tabs = Object.entries(model.tabs).map(([key, label]) =>
    make("button", { "data-tab": key, onclick: () => choose("tab", key) }, label),
  )
  const tool = (label, path, onclick) =>
    make("button", { "aria-label": label, title: label, onclick }, icon(path), make("span", {}, label))
  const tour = tool("Tour", ICONS.tour, () => choose("lesson", model.state.lesson ? 0 : 1))
  const share = tool("Share", ICONS.share, () => act("share", { address: location.origin + location.pathname }))
  const projector = tool("Projector", ICONS.projector, () => choose("projector", !model.state.projector))
  const dark = tool("Dark", ICONS.dark, () => choose("theme", model.state.theme === "dark" ? "light" : "dark"))
  const subject = make("p", { class: "subject" })
  const logo = make("img", { alt: "", src: document.querySelector("link[rel=icon]")?.href ?? "" })
  const header = make(
    "header",
    {},
    make("div", { class: "brand" }, logo, make("div", {}, make("h1", {}, "nhdash"), subject)),
    make("nav", { "aria-label": "Views" }, ...tabs),
    make("div", { class: "actions" }, tour, share, projector, dark),
  )

  const noticeText = make("span", { role: "alert" })
  const notice = make("div", { class: "notice" }, noticeText, make("button", { onclick: () => act("dismiss") }, "Dismiss"))
  const notify = (text) => {
    setText(noticeText, text)
    notice.hidden = !text
  }
  const status = make("p", { class: "status" })
  const readouts = make("dl")
  const remarks = make("div", { class: "remarks", role: "status" })
  const keys = make("p", { class: "keys" }, "Keys: P play, S step, R reset, 1–6 views")
  const aside = make("aside", { "aria-label": "Settings and readouts", tabindex: 0 }, slot("side"), status, remarks, readouts, keys)
  const stage = makeStage(model.gestures, act)
  const lesson = makeTour(model, choose)
  const main = make("main", {}, slot("strip"), lesson, aside, stage)
  const dialog = make("dialog", { "aria-label": "Share this view" })
  el.append(header, main, notice, dialog)

  let writing = null
  follow(model, "state", (state) => {
    Object.assign(document.documentElement.dataset, { palette: state.theme, projector: state.projector })
    for (const tab of tabs) tab.setAttribute("aria-current", tab.dataset.tab === state.tab ? "page" : "false")
    tour.setAttribute("aria-pressed", state.lesson > 0)
    projector.setAttribute("aria-pressed", state.projector)
    dark.setAttribute("aria-pressed", state.theme === "dark")
    main.classList.toggle("projector", state.projector)
    main.dataset.tab = state.tab
    main.classList.toggle("touring", state.lesson > 0)
    setText(subject, state.subject)
    notify(state.notice)
    // Browsers refuse a page that rewrites its address many times a second.
    if (writing !== null) return
    const write = () => history.replaceState(null, "", `?${model.state.query}`)
    write()
    writing = setTimeout(() => {
      writing = null
      if (location.search !== `?${model.state.query}`) write()
    }, 700)
  })

  function showReport(report) {
    setText(status, report.status)
    status.classList.toggle("busy", report.busy)
    if (remarks.textContent !== report.remarks.join("")) {
      remarks.replaceChildren(...report.remarks.map((text) => make("p", {}, text)))
    }
    showReadouts(readouts, report.readouts)
  }

  addEventListener("keydown", (event) => {
    const typing = event.composedPath()[0].matches?.("input[type=text], select, textarea")
    if (typing || dialog.open || event.ctrlKey || event.metaKey || event.altKey) return
    const key = event.key.toLowerCase()
    if (key in SHORTCUTS) act(SHORTCUTS[key])
    else if (/^[1-9]$/.test(key)) tabs[key - 1]?.click()
  })

  const connection = watchConnection(model, notify)
  model.on("msg:custom", (text) => {
    const message = JSON.parse(text)
    connection.heard()
    if (message.charts) stage.feed(message.charts)
    if (message.report) showReport(message.report)
    if (message.file) saveFile(message)
    if (message.link) showLink(dialog, message)
  })
  act("hello")
}

function makeTour(model, choose) {
  const text = make("div")
  const move = (by) => choose("lesson", (model.state.lesson + by) % (model.state.tour.steps + 1))
  const previous = make("button", { onclick: () => move(-1) }, "Previous")
  const next = make("button", { class: "primary", onclick: () => move(1) })
  let shown = null
  follow(model, "state", ({ lesson, tour }) => {
    if (lesson === shown) return
    shown = lesson
    text.innerHTML = tour.html
    previous.disabled = lesson <= 1
    setText(next, lesson === tour.steps ? "Finish" : "Next")
  })
  return make("section", { class: "tour", "aria-label": "Tour" }, text, make("div", { class: "steps" }, previous, next))
}

// Rows are rewritten in place, so that a number can be selected while others stream.
function showReadouts(list, rows) {
  while (list.children.length > rows.length) list.lastChild.remove()
  while (list.children.length < rows.length) list.append(make("div", {}, make("dt"), make("dd")))
  rows.forEach(([name, value], index) => {
    const row = list.children[index]
    row.classList.toggle("heading", value === "")
    setText(row.firstChild, name)
    setText(row.lastChild, value)
  })
}

function saveFile({ file, content }) {
  const href = URL.createObjectURL(new Blob([decodeBytes(content)]))
  make("a", { href, download: file }).click()
  setTimeout(() => URL.revokeObjectURL(href), 60000)
}

function showLink(dialog, { link, code, note }) {
  const field = make("input", { type: "text", readonly: "", "aria-label": "Link", value: link, onfocus: () => field.select() })
  const copy = () => {
    field.select()
    // The clipboard API exists only over HTTPS and on localhost, and a room has neither.
    if (document.execCommand("copy")) setText(copying, "Copied")
  }
  const copying = make("button", { onclick: copy }, "Copy link")
  dialog.replaceChildren(
    make("img", { src: code, alt: "QR code of the link" }),
    field,
    make("p", {}, note),
    copying,
    make("button", { onclick: () => dialog.close() }, "Close"),
  )
  dialog.showModal()
}
