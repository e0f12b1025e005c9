// What `synthrx check` would say. The card shows the newest finding whole, and a dialog has them all.

import { $, empty, make } from "./dom.js";
import { watch } from "./link.js";
import { source, words } from "./words.js";

function finding({ rule, severity, message, fix, page, count }) {
  const tag = make("span", { class: `tag ${severity}` }, count > 1 ? `${rule} ×${count}` : rule);
  return make("li", {}, tag, ...words(`${message} `), make("i", {}, ...words(fix)), source(page));
}

watch("findings", (findings) => {
  const newest = findings.find(({ severity }) => severity !== "info") ?? findings[0];
  $("finding-list").replaceChildren(newest ? finding(newest) : empty("li", "No findings: the sender has broken no rule."));
  $("all-findings-list").replaceChildren(...findings.map(finding));
  $("more-findings").hidden = findings.length < 2;
  $("more-findings").textContent = `${findings.length - 1} more`;
});

$("more-findings").onclick = () => $("all-findings").showModal();
