// An FM voice: its name, and its algorithm drawn as six operators. Those on the bottom row are heard.

import { $, makeSvg } from "./dom.js";
import { watch } from "./link.js";

const [COLUMN, ROW, WIDTH, HEIGHT] = [150, 40, 130, 29];

// A modulator has a higher number than its targets, and stands above the first of them if that place is free.
function layOut(operators) {
  const places = [];
  for (const { into } of operators) {
    const targets = into.map((number) => places[number - 1]);
    const row = Math.max(-1, ...targets.map((place) => place.row)) + 1;
    const isFree = (column) => !places.some((place) => place.column === column && place.row === row);
    const unused = Math.max(-1, ...places.map((place) => place.column)) + 1;
    places.push({ row, column: targets.length && isFree(targets[0].column) ? targets[0].column : unused });
  }
  return places.map(({ row, column }) => ({ x: column * COLUMN, y: -row * ROW }));
}

function box({ frequency, level, into }, { x, y }, number) {
  const size = { x, y, width: WIDTH, height: HEIGHT };
  const label = (left, anchor, text) => makeSvg("text", { x: x + left, y: y + 19, "text-anchor": anchor }, text);
  return makeSvg(
    "g",
    { class: `operator ${into.length ? "modulator" : "carrier"} ${level ? "" : "off"}` },
    makeSvg("title", {}, `Operator ${number}: frequency ${frequency}, level ${level} of 99`),
    makeSvg("rect", { ...size, rx: 4 }),
    makeSvg("rect", { x, y: y + HEIGHT - 4, width: (WIDTH * level) / 99, height: 4, class: "level" }),
    label(7, "start", number),
    label(WIDTH / 2 - 3, "middle", frequency),
    label(WIDTH - 7, "end", level),
  );
}

watch("fm", (voice) => {
  $("fm").hidden = !voice;
  if (!voice) return;
  const { name, algorithm, operators, feedback } = voice;
  const places = layOut(operators);
  const wire = (from, to) => `M${from.x + WIDTH / 2} ${from.y + HEIGHT}L${to.x + WIDTH / 2} ${to.y}`;
  const wires = operators.flatMap(({ into }, index) => into.map((number) => wire(places[index], places[number - 1])));
  const [from, to] = [places[feedback.from - 1], places[feedback.to - 1]];
  const loop = `M${from.x + WIDTH} ${from.y + HEIGHT / 2}h8V${to.y - 5}h-30v5`;
  const [top, right] = [Math.min(...places.map(({ y }) => y), -2 * ROW), Math.max(...places.map(({ x }) => x))];
  $("fm-name").textContent = name;
  $("fm-about").textContent = `Algorithm ${algorithm}, feedback ${feedback.amount}`;
  $("fm-algorithm").setAttribute("viewBox", `-2 ${top - 8} ${right + COLUMN} ${HEIGHT + 10 - top}`);
  $("fm-algorithm").replaceChildren(
    makeSvg("path", { d: wires.join("") + (feedback.amount ? loop : "") }),
    ...operators.map((operator, index) => box(operator, places[index], index + 1)),
  );
});
