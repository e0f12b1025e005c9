// Pedals, wheels, mode messages and the hex box. The server turns each into bytes.

import { $, make, setPressed } from "./dom.js";
import { send, view, watch } from "./link.js";

const pedals = [...document.querySelectorAll("[data-pedal]")];
const bend = $("bend");
const WHEEL_MS = 20;
const BEND_STEP = 1024;
const BEND_KEYS = { ArrowUp: 1, ArrowDown: -1 }; // left and right belong to a presenter's remote

for (const button of pedals) button.onclick = () => send("pedal", { name: button.dataset.pedal });

// Only what the device acts on. The hex box can still send the rest.
watch("controls", ({ modes, values }) => {
  const button = ([number, title]) => make("button", { onclick: () => send("mode", { number }) }, title);
  $("modes").replaceChildren(...view.names.modes.filter(([number]) => modes.includes(number)).map(button));
  for (const pedal of pedals) pedal.hidden = !values.includes(pedal.dataset.pedal);
  for (const name of ["bend", "modulation"]) $(name).parentElement.hidden = !values.includes(name);
});

watch("controllers", ({ positions }) => {
  for (const button of pedals) setPressed(button, positions[button.dataset.pedal]);
  for (const name of ["bend", "modulation"]) if (!$(name).matches(":active")) $(name).value = positions[name] ?? 0;
});

// A wheel can move faster than a student may send, so only its latest position goes out, once in each interval.
function wheelSender(action) {
  let waiting = null;
  let timer = null;
  const flush = () => {
    timer = waiting === null ? null : setTimeout(flush, WHEEL_MS);
    if (waiting !== null) send(action, { value: waiting });
    waiting = null;
  };
  return (value) => {
    waiting = value;
    if (timer === null) flush();
  };
}

const [sendBend, sendModulation] = ["bend", "modulate"].map(wheelSender);

function moveBend(value) {
  bend.value = value;
  sendBend(bend.valueAsNumber);
}

// The bend wheel is sprung, as a real one is.
bend.oninput = () => moveBend(bend.value);
bend.onpointerup = bend.onpointercancel = () => setTimeout(moveBend, 0, 0);
bend.onkeydown = (event) => {
  if (event.key.startsWith("Arrow")) event.preventDefault();
  if (event.key in BEND_KEYS) moveBend(bend.valueAsNumber + BEND_STEP * BEND_KEYS[event.key]);
};
bend.onkeyup = (event) => event.key in BEND_KEYS && moveBend(0);
$("modulation").oninput = () => sendModulation($("modulation").valueAsNumber);

$("hex-form").onsubmit = (event) => {
  event.preventDefault();
  send("hex", { text: $("hex").value });
  $("hex").select();
};
