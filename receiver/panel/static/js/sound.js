// The waveform, or why there is none.

import { colour, prepare } from "./canvas.js";
import { $, setPressed } from "./dom.js";
import { send, watch } from "./link.js";

watch("sound", ({ silent, muted }) => {
  $("silent").textContent = silent && `No sound: ${silent}`;
  $("silent").hidden = !silent;
  $("wave").hidden = $("mute").hidden = Boolean(silent);
  setPressed($("mute"), muted);
});

// The points run from -100 to 100.
watch("wave", (points) => {
  const { pen, width, height, rem } = prepare($("wave"));
  pen.strokeStyle = colour("key");
  pen.lineWidth = rem / 9;
  pen.lineJoin = "round";
  pen.beginPath();
  points.forEach((point, index) => pen.lineTo((index / (points.length - 1)) * width, height * (0.5 - point / 225)));
  pen.stroke();
});

$("mute").onclick = () => send("mute");
