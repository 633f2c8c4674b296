// The page's name, its tabs, and the buttons for the tour, About, sharing and the look.

import { follow, icon, keep, make, recall, setPressed, setText } from "../dom.js"
import { SHARE, askForLink } from "../share.js"

const ICONS = {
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

  const tabs = model.tabs.map(({ key, label }) =>
    make("button", { "data-tab": key, onclick: () => choose("tab", key) }, label),
  )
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
  const nav = make("nav", { "aria-label": "Views" }, ...tabs)
  let current = ""

  follow(model, "state", (state) => {
    for (const tab of tabs) tab.setAttribute("aria-current", tab.dataset.tab === state.tab ? "page" : "false")
    if (state.tab !== current) requestAnimationFrame(() => centre(nav, tabs.find((tab) => tab.dataset.tab === state.tab)))
    current = state.tab
    setPressed(tour, state.lesson > 0)
    setPressed(projector, state.projector)
    setPressed(dark, state.theme === "dark")
    setText(subject, state.subject)
  })
  return make(
    "header",
    {},
    make("div", { class: "brand" }, logo, make("div", {}, make("h1", {}, "nhdash"), subject)),
    nav,
    make("div", { class: "actions" }, tour, tool("About", ICONS.about, showAbout), share, projector, dark),
  )
}

/**
 * On a small screen the tabs scroll sideways.
 * @type {(nav: HTMLElement, tab?: HTMLElement) => void}
 */
function centre(nav, tab) {
  if (tab) nav.scrollLeft = tab.offsetLeft - nav.offsetLeft - (nav.clientWidth - tab.clientWidth) / 2
}
