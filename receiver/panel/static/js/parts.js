// The sixteen channels, and the controllers of the one that the page plays on.

import { $, badge, make, setPressed } from "./dom.js";
import { send, watch } from "./link.js";
import { words } from "./words.js";

const buttons = Array.from({ length: 16 }, (_, index) => make("button", { onclick: () => send("channel", { number: index + 1 }) }));
$("parts").append(make("span", {}, "Channel"), ...buttons);

// One tab stop; the arrow keys move within it.
$("parts").onkeydown = (event) => {
  const step = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const next = buttons[buttons.indexOf(event.target) + step];
  next?.focus();
  next?.click();
};

watch("parts", (parts) => {
  parts.forEach((part, index) => {
    const button = buttons[index];
    const level = make("span", { class: "level" });
    level.style.width = `${Math.min(part.notes / 6, 1) * 100}%`;
    button.replaceChildren(`${index + 1}`, ...part.pedals.map(badge), level);
    button.className = part.off ? "off" : part.notes ? "busy" : "";
    button.title = button.ariaLabel = part.about;
    button.tabIndex = part.chosen ? 0 : -1;
    setPressed(button, part.chosen);
  });
});

watch("controllers", ({ values }) => {
  const entry = ({ name, value, moved }) => make("div", { class: moved ? "moved" : "" }, make("dt", {}, ...words(name)), make("dd", {}, value));
  $("controllers").replaceChildren(...values.map(entry));
});
