// A presenter's remote sends Page Down and Page Up, or the right and left arrows. It works wherever the focus is.

import { $ } from "./dom.js";
import { canGoOn, goOn } from "./lesson.js";
import { send, view } from "./link.js";

const ACTIONS = { PageDown: goOn, ArrowRight: goOn, PageUp: () => send("back"), ArrowLeft: () => send("back") };

// The hex box needs the arrows, but not while it is empty or holds just the line that was sent.
function isEditing({ target, key }) {
  const hex = $("hex");
  return target === hex && key.startsWith("Arrow") && hex.selectionEnd - hex.selectionStart < hex.value.length;
}

function press(event) {
  const action = ACTIONS[event.key];
  const dialog = document.querySelector("dialog[open]");
  const hasUse = event.key === "PageDown" ? canGoOn() || dialog : view.lesson;
  if (!action || !hasUse || event.ctrlKey || event.metaKey || event.altKey || isEditing(event)) return;
  if (document.body.matches(".following, [data-link='refused']")) return;
  event.preventDefault();
  event.stopPropagation();
  if (event.repeat) return;
  if (dialog) dialog.close();
  else action();
}

addEventListener("keydown", press, { capture: true });
