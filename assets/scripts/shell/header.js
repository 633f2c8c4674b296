// The page's name, its tabs, and the buttons for the tour, About, sharing and the look.

import { follow, icon, keep, make, recall, setPressed, setText } from "../dom.js"
import { SHARE, askForLink } from "../share.js"

const ICONS = {
  menu: "M7 10l5 5 5-5",
  tour: "M3 5h6a3 3 0 0 1 3 3v12a3 3 0 0 0-3-2H3zM21 5h-6a3 3 0 0 0-3 3v12a3 3 0 0 1 3-2h6z",
  about: "M12 3a9 9 0 1 0 0 18a9 9 0 0 0 0-18M12 11v6M12 7.5v.1",
  projector: "M3 4h18v12H3zM12 16v4M8 20h8",
  dark: "M20 14A8 8 0 1 1 10 4a6.5 6.5 0 0 0 10 10z",
}

/**
 * @param {Model<ShellParameters>} model
 * @param {Act} act
 * @param {() => void} showAbout
 */
export function makeHeader(model, act, showAbout) {
  /** @type {(key: string, value: unknown) => void} */
  const choose = (key, value) => act("choose", { key, value })
  /** @type {(label: string, path: string, onclick: () => void) => HTMLButtonElement} */
  const tool = (label, path, onclick) =>
    make("button", { "aria-label": label, title: label, onclick }, icon(path), make("span", {}, label))

  // A tour that was closed goes on where it was.
  const tour = tool("Tour", ICONS.tour, () => {
    const { lesson, tour } = model.state
    choose("lesson", lesson ? 0 : Math.min(Number(recall("lesson")) || 1, tour.steps))
    keep("lesson", String(lesson))
  })
  const share = tool("Share", SHARE, () => askForLink(act))
  const projector = tool("Projector", ICONS.projector, () => choose("projector", !model.state.projector))
  const dark = tool("Dark", ICONS.dark, () => choose("theme", model.state.theme === "dark" ? "light" : "dark"))
  const subject = make("p", { class: "subject" })
  const logo = make("img", { alt: "", src: `data:image/svg+xml,${encodeURIComponent(model.logo)}` })
  share.hidden = model.embedded || Boolean(model.recorded)
  projector.hidden = Boolean(model.recorded)

  follow(model, "state", (state) => {
    tour.hidden = !state.tour.steps
    setPressed(tour, state.lesson > 0)
    setPressed(projector, state.projector)
    setPressed(dark, state.theme === "dark")
    setText(subject, state.subject)
  })
  return make(
    "header",
    {},
    make("div", { class: "brand" }, logo, make("div", {}, make("h1", {}, "nhdash"), subject)),
    makeTabs(model, (key) => choose("tab", key)),
    make("div", { class: "actions" }, tour, tool("About", ICONS.about, showAbout), share, projector, dark),
  )
}

/**
 * A button for each tab, or for each menu of tabs.
 * @param {Model<ShellParameters>} model
 * @param {(key: string) => void} visit
 */
function makeTabs(model, visit) {
  const nav = make("nav", { "aria-label": "Views" })
  /** @type {Map<string, ReturnType<typeof makeMenu>>} */
  const menus = new Map()
  const buttons = model.tabs.map(({ key, label, menu }) => {
    if (menu && !menus.has(menu)) menus.set(menu, nav.appendChild(makeMenu(menu)))
    return (menus.get(menu)?.list ?? nav).appendChild(make("button", { "data-tab": key, onclick: () => visit(key) }, label))
  })
  let current = ""
  follow(model, "state", ({ tab }) => {
    if (tab === current) return
    current = tab
    for (const button of buttons) button.setAttribute("aria-current", button.dataset.tab === tab ? "page" : "false")
    for (const menu of menus.values()) menu.showCurrent()
    requestAnimationFrame(() => centre(nav))
  })
  return nav
}

/**
 * A button that drops a list of tabs, and names the one of them that is in view.
 * @param {string} label
 */
function makeMenu(label) {
  const current = make("span", { class: "current" })
  const opener = make("button", { onclick: () => open(Boolean(list.hidden)) }, make("span", { class: "name" }, label), current, icon(ICONS.menu))
  const list = make("div", { role: "group", "aria-label": label, onclick: () => close() })
  const element = make("div", { class: "menu" }, opener, list)

  /** @param {boolean} wanted */
  function open(wanted) {
    list.hidden = !wanted
    opener.setAttribute("aria-expanded", String(wanted))
    // Placed in the header, since the tabs scroll sideways and would clip it.
    const [header, button] = [list.offsetParent, opener].map((each) => each?.getBoundingClientRect())
    if (header && button) list.style.left = `${Math.max(Math.min(button.left - header.left, header.width - list.offsetWidth - 4), 0)}px`
  }
  function close() {
    open(false)
    opener.focus()
  }
  open(false)
  element.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key]
    if (event.key === "Escape") close()
    if (!step) return
    event.preventDefault()
    open(true)
    const stops = [...element.querySelectorAll("button")]
    stops.at((stops.findIndex((stop) => stop === event.target) + step) % stops.length)?.focus()
  })
  // Safari gives a clicked button no focus, so losing it to nothing must not close the list.
  element.addEventListener("focusout", ({ relatedTarget }) => relatedTarget instanceof Node && !element.contains(relatedTarget) && open(false))
  addEventListener("pointerdown", (event) => event.composedPath().includes(element) || open(false), { capture: true })

  function showCurrent() {
    const name = list.querySelector('[aria-current="page"]')?.textContent ?? ""
    setText(current, name)
    opener.setAttribute("aria-current", String(Boolean(name)))
  }
  return Object.assign(element, { list, showCurrent })
}

/**
 * On a small screen the tabs scroll sideways.
 * @param {HTMLElement} nav
 */
function centre(nav) {
  const tab = nav.querySelector('[aria-current]:not([aria-current="false"])')
  if (tab instanceof HTMLElement) nav.scrollLeft = tab.offsetLeft - nav.offsetLeft - (nav.clientWidth - tab.clientWidth) / 2
}
