// Pedals, wheels, mode messages and the hex box. The server turns each into bytes.

import { $, make, setPressed } from "./dom.js";
import { send, watch } from "./link.js";

const pedals = [...document.querySelectorAll("[data-pedal]")];
const bend = $("bend");
const BEND_STEP = 1024;
const BEND_KEYS = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1 };

for (const button of pedals) button.onclick = () => send("pedal", { name: button.dataset.pedal });

watch("names", ({ modes }) => {
  const button = ([number, title]) => make("button", { onclick: () => send("mode", { number }) }, title);
  $("modes").replaceChildren(...modes.map(button));
});

watch("controllers", ({ positions }) => {
  for (const button of pedals) setPressed(button, positions[button.dataset.pedal]);
  for (const name of ["bend", "modulation"]) if (!$(name).matches(":active")) $(name).value = positions[name] ?? 0;
});

function moveBend(value) {
  bend.value = value;
  send("bend", { value: bend.valueAsNumber });
}

// The bend wheel is sprung, as a real one is.
bend.oninput = () => moveBend(bend.value);
bend.onpointerup = bend.onpointercancel = () => setTimeout(moveBend, 0, 0);
bend.onkeydown = (event) => {
  if (!(event.key in BEND_KEYS)) return;
  event.preventDefault();
  moveBend(bend.valueAsNumber + BEND_STEP * BEND_KEYS[event.key]);
};
bend.onkeyup = (event) => event.key in BEND_KEYS && moveBend(0);
$("modulation").oninput = () => send("modulate", { value: $("modulation").valueAsNumber });

$("hex-form").onsubmit = (event) => {
  event.preventDefault();
  send("hex", { text: $("hex").value });
  $("hex").select();
};
