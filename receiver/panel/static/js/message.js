// One message taken apart, and the list to choose it from.

import { $, empty, fit, make, seconds } from "./dom.js";
import { send, view, watch } from "./link.js";
import { source, words } from "./words.js";

const SIGNS = { applied: "✓", ignored: "–", rejected: "✗", sent: "→", control: "•", timeout: "!" };

function field({ hex, name, bits, implied }) {
  const spans = (part) => bits.map((group) => group[part] && make("span", { class: `as-${group.role}` }, group[part]));
  return make(
    "div",
    { class: implied ? "field implied" : "field" },
    make("span", { class: "hex" }, hex),
    make("span", { class: "name" }, ...words(name)),
    make("div", { class: "bits" }, ...spans("bits")),
    bits.some((group) => group.meaning) && make("div", { class: "meaning" }, ...spans("meaning")),
  );
}

function verdict({ device, outcome, why, page }) {
  const tag = make("span", { class: `tag ${outcome}` }, outcome);
  return make("p", { class: "verdict" }, tag, device && make("b", {}, `${device}: `), ...words(why), source(page));
}

function markChosen() {
  for (const row of $("log").querySelectorAll("[role=option]")) row.ariaSelected = row.id === `row-${view.message?.id}`;
  if (!view.message?.chosen) return $("log").removeAttribute("aria-activedescendant");
  $("log").setAttribute("aria-activedescendant", `row-${view.message.id}`);
  if ($("log").matches(":focus")) $(`row-${view.message.id}`)?.scrollIntoView({ block: "nearest" });
}

watch("message", (message) => {
  $("message-title").replaceChildren(...words(message?.title ?? "Message"));
  $("message-about").textContent = message ? [message.about, seconds(message.time)].filter(Boolean).join(", ") : "";
  $("message-follow").hidden = !message?.chosen;
  markChosen();
  if (!message) return $("message-body").replaceChildren(empty("p", "Each message is taken apart here, with what the device did and why."));
  const fields = make("div", { class: message.fields.length > 3 ? "fields many" : "fields" }, ...message.fields.map(field));
  $("message-body").replaceChildren(fields, ...message.verdicts.map(verdict));
  fit($("message-body"));
});

watch("log", (rows) => {
  const row = ({ id, outcome, what, why, count }) =>
    make(
      "div",
      { id: `row-${id}`, role: "option", class: outcome, title: why, onpointerdown: () => send("choose_message", { id }) },
      make("b", { "aria-label": outcome }, SIGNS[outcome]),
      make("code", {}, what),
      make("span", {}, why.replaceAll("`", "")),
      count > 1 && make("span", { class: "source" }, `×${count}`),
    );
  $("log").replaceChildren(...(rows.length ? rows.map(row) : [empty("p", "No messages yet.")]));
  markChosen();
});

$("log").onkeydown = (event) => {
  const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const row = view.log[view.log.findIndex(({ id }) => id === view.message?.id) + step];
  if (row) send("choose_message", { id: row.id });
};
$("message-follow").onclick = () => send("follow");
