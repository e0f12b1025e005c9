// The story of one note: what started it, what kept it, what ended it.

import { $, badge, empty, fit, make, seconds } from "./dom.js";
import { send, watch } from "./link.js";
import { source, words } from "./words.js";

function line({ time, cause, result, page }) {
  const text = make("span", {}, ...words(`${cause}: `), make("b", {}, ...words(result)), source(page));
  return make("li", {}, make("time", {}, seconds(time)), text);
}

watch("story", (story) => {
  const lines = $("story-lines");
  $("story-title").textContent = story?.title ?? "Note";
  $("story-follow").hidden = !story?.chosen;
  if (!story) {
    $("story-state").replaceChildren();
    return lines.replaceChildren(empty("li", "Choose a note on the roll to see what started it, what kept it and what ended it."));
  }
  $("story-state").replaceChildren(make("span", { class: story.holders.length ? "" : "over" }, ...story.holders.map(badge), story.state));
  lines.replaceChildren(...story.lines.map(line));
  fit(lines);
  lines.scrollTop = lines.scrollHeight;
});

$("story-earlier").onclick = () => send("step_note", { by: -1 });
$("story-later").onclick = () => send("step_note", { by: 1 });
$("story-follow").onclick = () => send("follow");
