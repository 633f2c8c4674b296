// The status, the remarks and the numbers beside the plots.

import { make, setText } from "../dom.js"
import { term } from "../tips.js"

export function makeReadouts() {
  const status = make("p", { class: "status" })
  const remarks = make("div", { class: "remarks", role: "status" })
  const list = make("dl")

  /** @param {Status} report */
  function show(report) {
    setText(status, report.status)
    status.classList.toggle("busy", report.busy)
    if (remarks.textContent !== report.remarks.join("")) {
      remarks.replaceChildren(...report.remarks.map((text) => make("p", {}, text)))
    }
    // Rows are rewritten in place, so that a number can be selected while others stream.
    while (list.children.length > report.readouts.length) list.lastChild?.remove()
    while (list.children.length < report.readouts.length) list.append(make("div", {}, term("dt"), make("dd")))
    report.readouts.forEach(([label, text], index) => {
      const row = list.children[index]
      row.classList.toggle("heading", text === "")
      setText(row.children[0], label)
      setText(row.children[1], text)
    })
  }
  return { elements: [status, remarks, list], show }
}
