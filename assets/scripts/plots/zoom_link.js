// One chart's zoom, kept in step with the key `zoom` of the link.

export class ZoomLink {
  /** @type {Sides | null} What the figure should show, or null for all. */
  wanted = null
  /** @type {Sides | null} */
  #heard = null
  /** @type {(Sides | null)[]} The server's echo of an earlier zoom must not undo a later one. */
  #unanswered = []
  #timer = 0

  /**
   * @param {(numbers: number[]) => void} send
   * @param {number} settling the milliseconds for which a zoom must stand before it is sent
   */
  constructor(send, settling) {
    this.send = send
    this.settling = settling
  }

  /**
   * The user has zoomed, or has undone it.
   * @param {Sides | null} sides
   */
  choose(sides) {
    this.wanted = sides
    clearTimeout(this.#timer)
    this.#timer = setTimeout(() => {
      const last = this.#unanswered.length ? this.#unanswered[this.#unanswered.length - 1] : this.#heard
      if (alike(sides, last)) return
      this.#unanswered.push(sides)
      this.send(sides ?? [])
    }, this.settling)
  }

  /**
   * Take in the link's zoom, and say whether it is news.
   * @param {Sides | null} sides
   */
  hear(sides) {
    if (String(sides) === String(this.#heard)) return false
    this.#heard = sides
    const echo = this.#unanswered.findIndex((sent) => alike(sent, sides))
    this.#unanswered.splice(0, echo + 1)
    if (echo < 0) this.restart(sides)
    return echo < 0
  }

  /** @param {Sides | null} sides */
  restart(sides) {
    clearTimeout(this.#timer)
    this.wanted = this.#heard = sides
    this.#unanswered = []
  }
}

/**
 * Equal, but for the digits that a link leaves out.
 * @type {(one: Sides | null, other: Sides | null) => boolean}
 */
function alike(one, other) {
  if (!one || !other) return one === other
  const spans = [one[1] - one[0], one[3] - one[2]]
  return one.every((side, n) => Math.abs(side - other[n]) <= 2e-4 * spans[n >> 1])
}
