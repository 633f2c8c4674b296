// A hidden tab is sent nothing. The ping of connection.js starts the frames again.

/**
 * Call this after the greeting and after `watchConnection`: their messages count as being in sight.
 * @param {Act} act
 */
export function reportHiding(act) {
  const report = () => document.hidden && act("hidden")
  document.addEventListener("visibilitychange", report)
  addEventListener("online", report)
  report()
}
