// Which finger (a pointer, or a computer key) is on which key. Leaving the page lifts them all.

import { $ } from "./dom.js";
import { send } from "./link.js";

const LETTERS = [..."AWSEDFTGYHUJKOL"];
export const CODES = LETTERS.map((letter) => `Key${letter}`);
const fingers = new Map();
let lowest = 60;

const isDown = (key) => [...fingers.values()].includes(key);

export const lowestKey = () => lowest;
export const letterOf = (key) => LETTERS[key - lowest] ?? "";
export const keyOf = (code) => (CODES.includes(code) ? lowest + CODES.indexOf(code) : undefined);

export function shiftOctave(octaves) {
  lowest = Math.min(Math.max(lowest + 12 * octaves, 0), 108);
  dispatchEvent(new Event("octave"));
}

export function strike(finger, key) {
  if (fingers.get(finger) === key) return;
  lift(finger);
  if (!isDown(key)) send("strike", { key, velocity: $("velocity").valueAsNumber });
  fingers.set(finger, key);
}

export function lift(finger) {
  const key = fingers.get(finger);
  if (fingers.delete(finger) && !isDown(key)) send("lift", { key });
}

function letGo() {
  fingers.clear();
  send("let_go");
}

$("octave-down").onclick = () => shiftOctave(-1);
$("octave-up").onclick = () => shiftOctave(1);
addEventListener("blur", letGo);
document.addEventListener("visibilitychange", () => document.hidden && letGo());
