// Choosing the channel's sound by name.

import { $, make } from "./dom.js";
import { send, view, watch } from "./link.js";

const menu = $("tone");
const unlisted = make("option", { hidden: "" }); // stands for a sound that the list does not have

function showChosen() {
  const { tone } = view.controllers;
  menu.hidden = !tone || !view.tones.length;
  if (!tone) return;
  unlisted.textContent = tone.name;
  const isChosen = (option) => option.value === `${tone.number}` && option.text.endsWith(tone.name);
  ([...menu.options].find(isChosen) ?? unlisted).selected = true;
}

watch("tones", (tones) => {
  const groups = new Map();
  for (const [label, name, number] of tones) {
    if (!groups.has(label)) groups.set(label, make("optgroup", { label }));
    groups.get(label).append(make("option", { value: number }, name));
  }
  menu.replaceChildren(unlisted, ...groups.values());
  showChosen();
});
watch("controllers", showChosen);

menu.onchange = () => send("tone", { number: menu.value.split(",").map(Number) });
