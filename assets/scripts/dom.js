// Helpers for every component: elements, parameters and storage. Strings become text nodes, never markup.

/**
 * An element. An attribute whose value is a function, such as onclick, becomes a listener.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | EventListener>} attributes
 * @param {(Node | string)[]} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag)
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value)
    else element.setAttribute(name, String(value))
  }
  element.append(...children)
  return element
}

/**
 * Have what a fold holds scroll into view as it opens.
 * @param {HTMLDetailsElement} fold
 */
export function revealing(fold) {
  fold.addEventListener("toggle", () => fold.open && fold.scrollIntoView({ block: "nearest" }))
  return fold
}

/** @param {string} path */
export function icon(path) {
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg")
  svg.setAttribute("viewBox", "0 0 24 24")
  svg.setAttribute("aria-hidden", "true")
  svg.appendChild(document.createElementNS(svg.namespaceURI, "path")).setAttribute("d", path)
  return svg
}

/** @type {(element: Element, text: string) => void} */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text
}

/** @type {(button: Element, pressed: boolean) => void} */
export function setPressed(button, pressed) {
  button.setAttribute("aria-pressed", String(pressed))
}

/**
 * Call `show` now, and whenever a parameter changes.
 * @template P
 * @template {keyof P} Name
 * @param {Model<P>} model
 * @param {Name} name
 * @param {(value: P[Name]) => unknown} show
 */
export function follow(model, name, show) {
  model.on(name, () => show(model[name]))
  show(model[name])
}

/**
 * What `keep` was given in this browser tab, also before a reload. A browser may refuse to keep anything.
 * @param {string} name
 */
export function recall(name) {
  try {
    return sessionStorage.getItem(`nhdash-${name}`) ?? ""
  } catch {
    return ""
  }
}

/** @type {(name: string, text: string) => void} */
export function keep(name, text) {
  try {
    sessionStorage.setItem(`nhdash-${name}`, text)
  } catch {
    // After a reload, the page says what it could not find.
  }
}
