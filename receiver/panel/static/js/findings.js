// What `synthrx check` would say, newest first.

import { $, empty, make, source } from "./dom.js";
import { watch } from "./link.js";

function finding({ rule, severity, message, fix, page, count }) {
  const tag = make("span", { class: `tag ${severity}` }, count > 1 ? `${rule} ×${count}` : rule);
  return make("li", {}, tag, `${message} `, make("i", {}, fix), source(page));
}

watch("findings", (findings) => {
  const items = findings.length ? findings.map(finding) : [empty("li", "No findings: the sender has broken no rule.")];
  $("finding-list").replaceChildren(...items);
});
