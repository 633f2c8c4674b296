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
  const main = make("main", {}, slot("strip"), slot("tour"), aside, slot("stage"))
  const dialog = make("dialog", { "aria-label": "Share this view" })
  el.append(header, main, notice, dialog)

  let writing = null
  follow(model, "state", (state) => {
    Object.assign(document.documentElement.dataset, { palette: state.theme, projector: state.projector })
    for (const tab of tabs) tab.setAttribute("aria-current", tab.dataset.tab === state.tab ? "page" : "false")
    tour.setAttribute("aria-pressed", state.lesson > 0)
    projector.setAttribute("aria-pressed", state.projector)
    dark.setAttribute("aria-pressed", state.theme === "dark")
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

  follow(model, "report", (report) => {
    setText(status, report.status)
    status.classList.toggle("busy", report.busy)
    if (remarks.textContent !== report.remarks.join("")) {
      remarks.replaceChildren(...report.remarks.map((text) => make("p", {}, text)))
    }
    showReadouts(readouts, report.readouts)
  })

  addEventListener("keydown", (event) => {
    const typing = event.composedPath()[0].matches?.("input[type=text], select, textarea")
    if (typing || dialog.open || event.ctrlKey || event.metaKey || event.altKey) return
    const key = event.key.toLowerCase()
    if (key in SHORTCUTS) act(SHORTCUTS[key])
    else if (/^[1-9]$/.test(key)) tabs[key - 1]?.click()
  })

  const connection = watchConnection(model, notify)
  model.on("msg:custom", (message) => {
    connection.heard()
    if (message.file) saveFile(message)
    if (message.link) showLink(dialog, message)
  })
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
  const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0))
  const href = URL.createObjectURL(new Blob([bytes]))
  make("a", { href, download: file }).click()
  setTimeout(() => URL.revokeObjectURL(href), 60000)
}

function showLink(dialog, { link, code, note }) {
  const field = make("input", { type: "text", readonly: "", "aria-label": "Link", value: link, onfocus: () => field.select() })
  dialog.replaceChildren(
    make("img", { src: code, alt: "QR code of the link" }),
    field,
    make("p", {}, note),
    make("button", { onclick: () => dialog.close() }, "Close"),
  )
  dialog.showModal()
}

// The address holds the whole state, so the way back from a lost connection is to load it again.
function watchConnection(model, notify) {
  let recovering = false
  async function recover() {
    if (recovering) return
    recovering = true
    notify("The connection was lost. Reconnecting…")
    const probe = document.querySelector("script[src*='bokeh']").src
    const reachable = () =>
      fetch(probe, { method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(3000) }).then(
        (response) => response.ok,
        () => false,
      )
    // At random times, so that a class does not all return in the same instant.
    do await new Promise((resolve) => setTimeout(resolve, 500 + 1500 * Math.random()))
    while (!(await reachable()))
    location.replace(`?${model.state.query}&resume=1`)
  }
  for (const page of Bokeh.documents) page.on_event("connection_lost", recover)

  // After sleep a socket can look open and be dead, so ask the server whether it is there.
  let silence = null
  const check = () => {
    silence ??= setTimeout(recover, 8000)
    model.send_msg({ action: "ping" })
  }
  let awake = Date.now()
  setInterval(() => {
    if (Date.now() - awake > 10000 && !document.hidden) check()
    awake = Date.now()
  }, 2000)
  addEventListener("online", check)
  document.addEventListener("visibilitychange", () => document.hidden || check())
  return {
    heard() {
      clearTimeout(silence)
      silence = null
    },
  }
}
