/** @param {Component<object>} component */
export function render({ model }) {
  model.on("msg:custom", () => location.reload())
}
