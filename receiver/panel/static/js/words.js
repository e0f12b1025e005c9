// Text for people: `code` is set as code, and a hard word or a page number explains itself when it is pointed at.

import { make, toast } from "./dom.js";
import { PAGE, TERMS } from "./glossary.js";
import { view } from "./link.js";

export function term(text, meaning) {
  const explain = () => toast(`${text}: ${meaning}`);
  const onkeydown = ({ key }) => key === "Enter" && explain();
  return make("abbr", { title: meaning, tabindex: 0, onclick: explain, onkeydown }, text);
}

function explained(text, terms) {
  const found = terms.map(([pattern, meaning]) => [pattern.exec(text), meaning]).filter(([match]) => match);
  const parts = [];
  let done = 0;
  for (const [match, meaning] of found.sort(([a], [b]) => a.index - b.index)) {
    if (match.index < done) continue;
    parts.push(text.slice(done, match.index), term(match[0], meaning));
    done = match.index + match[0].length;
  }
  return [...parts, text.slice(done)];
}

// A page number is explained with the title of its manual, if `manuals` has only one.
export function words(text, manuals = view.manuals) {
  const manual = manuals?.length === 1 && !text.includes("related") ? manuals[0] : "";
  const terms = [...TERMS, [PAGE, `The page of the maker's manual where this is printed. ${manual}`]];
  return text.split("`").flatMap((part, index) => (index % 2 ? make("code", {}, part) : explained(part, terms)));
}

// Where a rule comes from: "[A-30]" reads "manual, A-30".
export function source(page) {
  const text = page.slice(1, -1);
  return text && make("span", { class: "source" }, ...words(text.search(PAGE) === 0 ? `manual, ${text}` : text));
}
