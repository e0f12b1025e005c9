// A presenter's remote sends Page Down and Page Up, or the right and left arrows. It works wherever the focus is.

import { $ } from "./dom.js";
import { canGoOn, goOn } from "./lesson.js";
import { send, view } from "./link.js";

const FORWARD = ["PageDown", "ArrowRight"];
const BACK = ["PageUp", "ArrowLeft"];

// Outside a lesson, a slider, menu or channel keeps its arrows. In a lesson only the hex box does, and not while it is
// empty or holds just the line that was sent.
function controlNeedsKey({ target, key }) {
  if (!key.startsWith("Arrow")) return false;
  if (!view.lesson) return target.matches("input, select, #parts *");
  return target === $("hex") && target.selectionEnd - target.selectionStart < target.value.length;
}

function press(event) {
  const isForward = FORWARD.includes(event.key);
  const dialog = document.querySelector("dialog[open]");
  const hasUse = isForward ? canGoOn() || dialog : BACK.includes(event.key) && view.lesson;
  if (!hasUse || event.ctrlKey || event.metaKey || event.altKey || controlNeedsKey(event)) return;
  if (document.body.matches(".following, [data-link='refused']")) return;
  event.preventDefault();
  event.stopPropagation();
  if (event.repeat) return;
  if (dialog) dialog.close();
  else if (isForward) goOn();
  else send("back");
}

addEventListener("keydown", press, { capture: true });
