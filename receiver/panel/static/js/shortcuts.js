// The computer keyboard. Keys are known by their place, so the piano keeps its shape on any layout.

import { $ } from "./dom.js";
import { CODES, keyOf, lift, shiftOctave, strike } from "./fingers.js";
import { send } from "./link.js";

const ACTIONS = {
  KeyZ: () => shiftOctave(-1),
  KeyX: () => shiftOctave(1),
  KeyV: () => send("pedal", { name: "soft" }),
  KeyB: () => send("pedal", { name: "sostenuto" }),
  KeyN: () => send("pedal", { name: "hold" }),
  KeyR: () => send("again"),
  KeyM: () => send("mute"),
  BracketLeft: () => send("step_note", { by: -1 }),
  BracketRight: () => send("step_note", { by: 1 }),
  Escape: () => send("follow"),
  ...Object.fromEntries([0, 1, 2, 3].map((index) => [`Digit${index + 1}`, () => send("predict", { index })])),
};

function actionFor({ code, key }) {
  if (key === "?") return () => $("help").showModal();
  if (keyOf(code) !== undefined) return () => strike(code, keyOf(code));
  return ACTIONS[code];
}

addEventListener("keydown", (event) => {
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target.matches("#hex, #join-code")) return void (event.key === "Escape" && event.target.blur());
  const action = !document.querySelector("dialog[open]") && actionFor(event);
  if (!action) return;
  event.preventDefault();
  if (!event.repeat) action();
});
// macOS reports no key coming up while Command is down.
addEventListener("keyup", ({ code, key }) => (key === "Meta" ? CODES : [code]).forEach((each) => lift(each)));
