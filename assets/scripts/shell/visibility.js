// A hidden tab is sent nothing. The ping of connection.js starts the frames again.

/**
 * Reports changes only: the greeting says whether the page began hidden.
 * @param {Act} act
 * @param {() => boolean} isLost
 */
export function reportHiding(act, isLost) {
  // Leaving a page also hides it, after its socket has closed. The timer never fires on such a page, so nothing is sent.
  const report = () => setTimeout(() => document.hidden && !isLost() && act("hidden"))
  document.addEventListener("visibilitychange", report)
  addEventListener("online", report)
}
