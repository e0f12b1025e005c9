// The list of lessons, and the card of the one that is open.

import { $, make, setPressed } from "./dom.js";
import { send, view, watch } from "./link.js";
import { words } from "./words.js";

let shownChoices = "";
let offered = 0; // the index of the lesson that comes next: the first, and later the one that a last step offers

export const canGoOn = () => Boolean(view.lesson) || (offered !== null && !view.song);

// On to the next step. Outside a lesson, it begins the one that is offered.
export const goOn = () => (view.lesson ? send("next") : send("lesson", { index: offered }));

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

function showChoices({ choices, chosen, right, revealed }) {
  if (shownChoices !== JSON.stringify(choices)) {
    shownChoices = JSON.stringify(choices);
    if ($("lesson-choices").contains(document.activeElement)) $("lesson-next").focus();
    const choice = (text, index) =>
      make("button", { onclick: () => send("predict", { index }) }, make("kbd"), make("span", {}, text.replaceAll("`", "")), make("output"));
    $("lesson-choices").replaceChildren(...choices.map(choice));
  }
  [...$("lesson-choices").children].forEach((button, index) => {
    const [isRight, isWrong] = [right.includes(index), right.length > 0 && index === chosen && !right.includes(index)];
    setPressed(button, index === chosen);
    button.classList.toggle("right", isRight);
    button.classList.toggle("wrong", isWrong);
    button.firstChild.textContent = !revealed ? index + 1 : isRight ? "✓" : isWrong ? "✗" : "";
  });
}

function showVotes() {
  const { voted, of, split } = view.votes ?? {};
  $("lesson-votes").textContent = of ? `${voted} of ${of} voted` : "";
  [...$("lesson-choices").children].forEach((button, index) => {
    const count = view.lesson?.revealed && voted ? split?.[index] : undefined;
    button.lastChild.textContent = count === undefined ? "" : `${count} ${count === 1 ? "vote" : "votes"}`;
    button.style.setProperty("--share", `${(100 * (count ?? 0)) / (voted || 1)}%`);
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
  $("lesson-text").replaceChildren(...words(lesson.text, lesson.manuals));
  $("lesson-answer").replaceChildren(...words(lesson.answer, lesson.manuals));
  $("lesson-next").textContent = lesson.next;
  $("lesson-back").ariaDisabled = lesson.first;
  $("lesson-again").hidden = lesson.next === "Reveal";
  offered = lesson.next_lesson;
  $("next-lesson").hidden = offered === null;
  $("next-lesson").textContent = offered === null ? "" : `Next lesson: ${view.lessons[offered]}`;
  showChoices(lesson);
  showVotes();
  if (opening) $("lesson-next").focus({ preventScroll: true });
  if (opening || lesson.state === "asking") $("lesson").scrollIntoView({ block: "nearest" }); // on a phone
});
watch("votes", showVotes);

$("show-lessons").onclick = () => $("lessons").showModal();
$("lesson-next").onclick = () => send("next");
$("lesson-back").onclick = () => send("back");
$("lesson-again").onclick = () => send("again");
$("lesson-close").onclick = () => send("close");
$("next-lesson").onclick = () => send("lesson", { index: offered });
