// The only script that uses private names of Bokeh.

/** Bokeh takes a button held for 300 ms as a long press, and then ignores the drag or click. */
export function allowSlowGestures() {
  try {
    Bokeh.require("core/ui_gestures").UIGestures.press_threshold = 60_000
  } catch {
    // Without this name, only a drag that starts with a pause is lost.
  }
}
