// A page in a room: what a follower takes from the lecturer's page, and the bar that says who does what.

import { follow, make, setText } from "../dom.js"
import { askForLink } from "../share.js"

/**
 * The model that the page shows. While it follows, her view lies over its own state, and her step replaces its own.
 * @param {Model<ShellParameters>} own
 */
export function withRoom(own) {
  /** @type {Omit<RoomMessage, "charts">} All that the room has said since this page began to follow. */
  let hers = {}
  const follows = () => own.state.room?.role === "following"
  const values = {
    state: () => ({ ...own.state, ...hers.state }),
    lesson_texts: () => hers.lesson_texts ?? own.lesson_texts,
  }
  /** @type {[name: string, callback: () => void][]} */
  const listeners = []
  /** @param {string} name */
  const tell = (name) => listeners.forEach(([heard, callback]) => heard === name && callback())
  /** @type {(name: keyof ShellParameters, callback: () => void) => void} */
  const on = (name, callback) => (name in values ? void listeners.push([name, callback]) : own.on(name, callback))
  const model = new Proxy(own, {
    get: (_, name) => (name === "on" ? on : name === "state" || name === "lesson_texts" ? values[name]() : Reflect.get(own, name)),
  })

  let followed = follows()
  own.on("state", () => {
    // The room waits for this, so that its first frame cannot overtake the last of the page's own.
    if (follows() && !followed) own.send_msg({ action: "hello", hidden: document.hidden })
    const left = followed && !follows()
    followed = follows()
    if (left) hers = {}
    tell("state")
    if (left) tell("lesson_texts")
  })
  own.on("lesson_texts", () => tell("lesson_texts"))

  /** @param {(frame: Frame) => void} show */
  function hearRoom(show) {
    Bokeh.documents[0].on_message("nhdash-room", (text) => {
      if (!follows()) return
      /** @type {RoomMessage} */
      const { charts, ...news } = JSON.parse(text)
      for (const name of /** @type {(keyof typeof hers)[]} */ (Object.keys(news))) {
        hers[name] = { ...hers[name], ...news[name] }
        tell(name)
      }
      show({ charts, report: /** @type {Status} */ (hers.report) })
    })
  }
  return { model, hearRoom }
}

/**
 * It keeps its height as a student leaves and returns, so that no control moves from under a finger.
 * @param {Model<ShellParameters>} model
 * @param {Act} act
 */
export function makeRoomBar(model, act) {
  const text = make("span", { role: "status" })
  /** @type {(role: string, label: string, onclick: () => unknown, look?: string) => HTMLButtonElement} */
  const button = (role, label, onclick, look = "") => make("button", { "data-for": role, class: look, onclick }, label)
  const present = () => askForLink(act, "present")
  const buttons = [
    button("leading", "Call everyone back", () => act("call"), "primary"),
    button("leading", "QR code", present),
    button("leading", "End the room", () => confirm("End the room? Its link will stop working.") && act("end")),
    button("replaced", "Lead from here", present),
    button("exploring", "Follow again", () => act("follow"), "primary"),
    button("waiting", "Leave the room", () => act("quit")),
  ]
  const bar = make("section", { class: "room-bar", "aria-label": "Room" }, text, ...buttons)
  follow(model, "state", ({ room }) => {
    bar.hidden = !room
    if (!room) return
    bar.dataset.role = room.role
    const texts = {
      leading: `${room.following} following, ${room.exploring} exploring`,
      replaced: "Another of your tabs leads the room.",
      following: room.led ? "Following the lecturer. Touch a control to explore." : "Waiting for the lecturer's page to return.",
      exploring: "You are exploring on your own.",
      waiting: "Nobody is presenting in this room now.",
    }
    setText(text, texts[room.role])
    for (const each of buttons) each.hidden = each.dataset.for !== room.role
  })
  // A field or a list says nothing until its value is entered, and her changes would overwrite that.
  for (const kind of ["click", "input"]) {
    addEventListener(kind, (event) => {
      const [target] = event.composedPath()
      const isField = target instanceof Element && target.matches(".bk-input")
      if (isField && model.state.room?.role === "following") act("explore")
    })
  }
  return bar
}
