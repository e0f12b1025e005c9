// A keyboard on the screen: where its keys lie, and what holds each.

import { badge, make } from "./dom.js";
import { letterOf, lift, strike } from "./fingers.js";

const BLACK = new Set([1, 3, 6, 8, 10]);
const BLACK_WIDTH = 0.62;

// Each key's place, as fractions of the keyboard's width.
function layOut(low, high) {
  const places = new Map();
  let whites = 0;
  for (let key = low; key <= high; key++) {
    const black = BLACK.has(key % 12);
    places.set(key, black ? { black, left: whites - BLACK_WIDTH / 2, width: BLACK_WIDTH } : { black, left: whites++, width: 1 });
  }
  for (const place of places.values()) {
    place.left /= whites;
    place.width /= whites;
  }
  return places;
}

export class Keyboard {
  element = make("div", { class: "keys", role: "img", "aria-label": "Keyboard. Play it with the letter keys from A to L." });
  places = new Map();
  #range = "";
  #keys = new Map();
  #shown = new Map();
  #pointers = new Set();

  constructor(names) {
    this.names = names;
    this.element.onpointerdown = (event) => {
      if (event.button !== 0) return;
      this.element.setPointerCapture(event.pointerId);
      this.#pointers.add(event.pointerId);
      this.#touch(event);
    };
    this.element.onpointermove = (event) => this.#pointers.has(event.pointerId) && this.#touch(event);
    this.element.onlostpointercapture = ({ pointerId }) => {
      this.#pointers.delete(pointerId);
      lift(pointerId);
    };
  }

  #touch({ pointerId, clientX, clientY }) {
    const key = document.elementFromPoint(clientX, clientY)?.dataset.key;
    if (key === undefined) lift(pointerId);
    else strike(pointerId, Number(key));
  }

  setRange(low, high) {
    if (this.#range === `${low} ${high}`) return;
    this.#range = `${low} ${high}`;
    this.places = layOut(low, high);
    this.#keys.clear();
    this.#shown.clear();
    for (const [key, { black, left, width }] of this.places) {
      const element = make("div", { class: black ? "black" : "white", "data-key": key });
      Object.assign(element.style, { left: `${left * 100}%`, width: `${width * 100}%` });
      this.#keys.set(key, element);
    }
    this.element.replaceChildren(...this.#keys.values());
  }

  // `held` maps a key to the set of what holds it, and `order` says which of those gives the colour.
  show(held, order) {
    for (const [key, element] of this.#keys) {
      const holders = order.filter((holder) => held.get(key)?.has(holder));
      const letter = letterOf(key).toLowerCase();
      const look = `${holders}${letter}`;
      if (this.#shown.get(key) === look) continue;
      this.#shown.set(key, look);
      if (holders.length) element.dataset.held = holders.join(" ");
      else delete element.dataset.held;
      element.replaceChildren(...holders.map(badge), make("span", { class: "letter" }, letter));
      if (key % 12 === 0 && holders.length < 2) element.append(make("span", {}, this.names[key]));
    }
  }
}
