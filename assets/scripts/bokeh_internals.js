// The only script that uses private names of Bokeh.

/** Bokeh takes a button held for 300 ms as a long press, and then ignores the drag or click. */
export function allowSlowGestures() {
  try {
    Bokeh.require("core/ui_gestures").UIGestures.press_threshold = 60_000
  } catch {
    // Without this name, only a drag that starts with a pause is lost.
  }
}

/** Bokeh throws if a button is disabled after its view is made but before it is drawn. */
export function allowEarlyDisabling() {
  try {
    Bokeh.require("models/widgets/abstract_button").AbstractButtonView.prototype.controls = function* () {
      if (this.button_el) yield this.button_el
    }
  } catch {
    // Without this name, such a change can still log an error.
  }
}
