// Building the page. Every string becomes a text node, so a name from a file can never be markup.

const SVG = "http://www.w3.org/2000/svg";

export const $ = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value);
  }
  element.append(...children.filter((child) => child || child === 0));
  return element;
}

export const make = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
export const makeSvg = (tag, attributes = {}, ...children) => fill(document.createElementNS(SVG, tag), attributes, children);
export const badge = (holder) => make("i", { class: `badge ${holder}` });
export const empty = (tag, text) => make(tag, { class: "empty" }, text);
export const seconds = (time) => `${time.toFixed(time < 100 ? 2 : time < 1000 ? 1 : 0)} s`;
export const setPressed = (element, on) => element.setAttribute("aria-pressed", Boolean(on));

// Smaller type, but only if the content would not fit otherwise.
export function fit(element) {
  element.classList.remove("tight");
  element.classList.toggle("tight", element.scrollHeight > element.clientHeight);
}

let toastTimer;
export function toast(text) {
  $("toast").textContent = text.replaceAll("`", "");
  (document.querySelector("dialog[open]") ?? document.body).append($("toast")); // a dialog would cover it
  $("toast").hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => ($("toast").hidden = true), 3000 + 50 * text.length);
}
