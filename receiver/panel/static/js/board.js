// The FC-200: its pedals, lights and display.

import { $, make, makeSvg, setPressed } from "./dom.js";
import { send, watch } from "./link.js";

const ROWS = [
  ["pedal6", "pedal7", "pedal8", "pedal9", "pedal10", "up"],
  ["pedal1", "pedal2", "pedal3", "pedal4", "pedal5", "down", "ctl"],
];
const STROKES = {
  bottom: "M9 52h14",
  "lower left": "M4 33v14",
  "upper left": "M4 9v14",
  top: "M9 4h14",
  "upper right": "M28 9v14",
  "lower right": "M28 33v14",
  middle: "M9 28h14",
};

// A switch that is down for as long as the pointer, Space or Enter is.
function footSwitch(control, label, kind, ...more) {
  const button = make("button", { class: kind, "data-control": control, "aria-pressed": false }, ...more, label);
  let isDown = false;
  const move = (down) => {
    if (down === isDown) return;
    setPressed(button, (isDown = down));
    send(down ? "press" : "release", { control });
  };
  button.onpointerdown = ({ pointerId }) => {
    button.setPointerCapture(pointerId);
    move(true);
  };
  button.onkeydown = ({ key }) => void ([" ", "Enter"].includes(key) && move(true));
  button.onkeyup = ({ key }) => void ([" ", "Enter"].includes(key) && move(false));
  button.onlostpointercapture = button.onblur = () => move(false);
  return button;
}

function digit() {
  const segments = Object.entries(STROKES).map(([name, stroke]) => makeSvg("path", { d: stroke, "data-segment": name }));
  return makeSvg("svg", { viewBox: "0 0 32 56" }, ...segments);
}

const label = (control) => control.replace("pedal", "").toUpperCase();
const pedals = ROWS.flat().map((control) => footSwitch(control, label(control), "pedal", make("i", { class: "lamp" })));
const digits = [digit(), digit()];
const expression = make("input", { type: "range", min: 0, max: 127, value: 0 });
expression.oninput = () => send("move", { control: "exp", value: expression.valueAsNumber });
const jacks = [1, 2, 3, 4, 5, 6].map((number) => footSwitch(`jack${number}`, `${number}`, "jack"));

$("board").append(
  ...pedals,
  make("div", { id: "display", "aria-hidden": true }, ...digits),
  make("label", { class: "expression" }, expression, "EXP"),
  make("div", { class: "strip" }, footSwitch("mode", "MODE", "mode"), make("b", { id: "board-mode" }), "Jacks", ...jacks),
);

watch("rig", ({ instruments }) => $("board").classList.toggle("alone", !instruments.length));
watch("board", (board) => {
  $("board").hidden = !board;
  if (!board) return;
  for (const pedal of pedals) pedal.classList.toggle("lit", board.lit.includes(pedal.dataset.control));
  digits.forEach((svg, index) => {
    for (const path of svg.children) path.classList.toggle("lit", board.digits[index].includes(path.dataset.segment));
  });
  $("board-mode").textContent = board.mode;
});
