// One stage for each instrument: its notes, on a roll and a keyboard.

import { $, make, setPressed } from "./dom.js";
import { lowestKey } from "./fingers.js";
import { Keyboard } from "./keyboard.js";
import { send, view, watch } from "./link.js";
import { WINDOW_SECONDS, drawMarks, drawRoll } from "./roll.js";
import { term } from "./words.js";

const HOLDERS = ["key", "hold", "sostenuto"];
const PHONE_KEYS = 16;
const phone = matchMedia("(max-width: 600px)");
let stages = [];
let titles = "";
let drawing = false;

class Stage {
  notes = new Map();
  boxes = [];
  canvas = make("canvas", { onpointerdown: (event) => this.#choose(event) });
  keyboard = new Keyboard(view.names.keys);

  constructor(title, index, alone) {
    this.index = index;
    this.hear = make("button", { class: "small", title: "Hear this instrument", onclick: () => send("hear", { index }) }, title);
    this.element = make("div", { class: "stage" }, this.canvas, this.keyboard.element, !alone && this.hear);
  }

  #choose({ offsetX, offsetY }) {
    const [x, y] = [offsetX * devicePixelRatio, offsetY * devicePixelRatio];
    const away = ({ left, wide, top, bottom }) => Math.hypot(Math.max(left - x, x - left - wide, 0), Math.max(top - y, y - bottom, 0));
    const [nearest] = this.boxes.filter((box) => away(box) < this.canvas.width / 40).sort((a, b) => away(a) - away(b));
    if (nearest) send("choose_note", { index: this.index, id: nearest.note.id });
    else send("follow");
  }

  draw(now) {
    const held = new Map();
    for (const note of this.notes.values()) {
      if (note.end === null) held.set(note.key, new Set([...(held.get(note.key) ?? []), ...note.spans.at(-1)[1]]));
      else if (note.end < now - WINDOW_SECONDS) this.notes.delete(note.id);
    }
    this.keyboard.show(held, HOLDERS);
    const channel = view.parts.findIndex((part) => part.chosen) + 1;
    this.boxes = drawRoll(this.canvas, {
      notes: [...this.notes.values()],
      marks: view.marks,
      places: this.keyboard.places,
      names: view.names.keys,
      chosen: view.story?.index === this.index && view.story.chosen ? view.story.id : null,
      channel: view.song ? channel : null,
      bend: { channel, semitones: view.controllers.semitones ?? 0 },
      now,
    });
  }
}

function redraw() {
  if (drawing) return;
  drawing = true;
  requestAnimationFrame(() => {
    drawing = false;
    if (!stages.length) return;
    for (const stage of stages) stage.draw(view.now);
    drawMarks($("marks"), view.marks, view.now);
  });
}

function setRange() {
  const isFewKeys = phone.matches && !view.lesson && !view.song; // so that a finger can tell them apart
  const range = isFewKeys ? [lowestKey(), lowestKey() + PHONE_KEYS] : view.range;
  $("octaves").hidden = !isFewKeys;
  for (const stage of stages) stage.keyboard.setRange(...range);
  redraw();
}

watch("rig", ({ instruments }) => {
  for (const stage of stages) stage.notes.clear();
  redraw();
  if (titles === JSON.stringify(instruments)) return;
  titles = JSON.stringify(instruments);
  stages = instruments.map((title, index) => new Stage(title, index, instruments.length === 1));
  $("stages").replaceChildren(...stages.map((stage) => stage.element));
  for (const id of ["instrument", "channels", "pedals", "modes", "story"]) $(id).hidden = !stages.length;
  setRange();
});
for (const section of ["range", "lesson", "song"]) watch(section, () => view.range && setRange());
phone.onchange = setRange;
watch("notes", (changes) => {
  stages.forEach((stage, index) => changes[index].forEach((note) => stage.notes.set(note.id, note)));
});
for (const section of ["rig", "sound"]) {
  watch(section, () => stages.forEach((stage) => setPressed(stage.hear, stage.index === view.sound?.heard)));
}
for (const section of ["message", "song", "lesson"]) {
  watch(section, () => ($("welcome").hidden = Boolean(view.message || view.song || view.lesson)));
}
watch("hint", (hint) => {
  const [, fault, reason] = hint.match(/^(No MIDI port): (.*)/s) ?? [];
  $("hint").replaceChildren(fault ? term(fault, reason) : hint);
});
for (const section of ["now", "notes", "marks", "story", "parts", "controllers"]) watch(section, redraw);
addEventListener("octave", setRange);
new ResizeObserver(redraw).observe($("stages"));
