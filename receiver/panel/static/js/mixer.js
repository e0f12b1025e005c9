// A song's channels: each one's sound and activity, with mute and solo.

import { $, make, setPressed } from "./dom.js";
import { send, watch } from "./link.js";

let shown = "";

function strip({ number }) {
  const button = (action, letter, name) =>
    make("button", { class: action, "aria-label": `${name} channel ${number}`, onclick: () => send(action, { number }) }, letter);
  const buttons = [button("mute_channel", "M", "Mute"), button("solo_channel", "S", "Solo")];
  return make("div", {}, make("b", {}, number), make("span", { class: "name" }), ...buttons, make("span", { class: "level" }));
}

watch("mixer", (channels) => {
  $("mixer").hidden = !channels?.length;
  if (!channels) return;
  const numbers = `${channels.map(({ number }) => number)}`;
  if (shown !== numbers) $("mixer").replaceChildren(...channels.map(strip));
  shown = numbers;
  channels.forEach(({ tone, activity, muted, solo, audible }, index) => {
    const element = $("mixer").children[index];
    const [, name, mute, soloButton, level] = element.children;
    if (name.title !== tone) name.textContent = name.title = tone;
    element.classList.toggle("unheard", !audible);
    setPressed(mute, muted);
    setPressed(soloButton, solo);
    level.style.transform = `scaleX(${activity})`;
  });
});
