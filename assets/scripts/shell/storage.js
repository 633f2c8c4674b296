// What lasts as long as the browser's tab, through a reload. A browser may refuse to keep anything.

/** @param {string} name */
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
