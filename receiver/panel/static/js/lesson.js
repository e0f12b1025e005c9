// The list of lessons, and the card of the one that is open.

import { $, make, setPressed } from "./dom.js";
import { send, watch } from "./link.js";

let shownChoices = "";

watch("lessons", (titles) => {
  const entry = (title, index) => {
    const open = () => {
      $("lessons").close();
      send("lesson", { index });
    };
    return make("button", { onclick: open }, make("b", {}, index + 1), title);
  };
  $("lesson-list").replaceChildren(...titles.map(entry));
});

function showChoices({ choices, chosen, right }) {
  if (shownChoices !== JSON.stringify(choices)) {
    shownChoices = JSON.stringify(choices);
    if ($("lesson-choices").contains(document.activeElement)) $("lesson-next").focus();
    const choice = (text, index) => make("button", { onclick: () => send("predict", { index }) }, make("kbd"), text);
    $("lesson-choices").replaceChildren(...choices.map(choice));
  }
  [...$("lesson-choices").children].forEach((button, index) => {
    const isRight = right.includes(index);
    setPressed(button, index === chosen);
    button.classList.toggle("right", isRight);
    button.firstChild.textContent = !right.length ? index + 1 : isRight ? "✓" : index === chosen ? "✗" : "";
  });
}

watch("lesson", (lesson) => {
  const opening = lesson && ($("lesson").hidden || $("lesson-title").textContent !== lesson.title);
  $("lesson").hidden = !lesson;
  if (!lesson) return;
  $("lesson").classList.toggle("revealed", lesson.revealed);
  $("lesson").dataset.state = lesson.state;
  $("lesson-title").textContent = lesson.title;
  $("lesson-step").textContent = lesson.step;
  $("lesson-text").textContent = lesson.text;
  $("lesson-answer").textContent = lesson.answer;
  $("lesson-next").textContent = lesson.next;
  $("lesson-back").ariaDisabled = lesson.first;
  showChoices(lesson);
  if (opening) $("lesson-next").focus({ preventScroll: true });
});

$("show-lessons").onclick = () => $("lessons").showModal();
$("lesson-next").onclick = () => send("next");
$("lesson-back").onclick = () => send("back");
$("lesson-close").onclick = () => send("close");
