// Whose page this is. A student's address ends in the class code; the teacher's link brings a secret.

import { $ } from "./dom.js";

const code = location.pathname.slice(1).replace("index.html", "");

// A browser may forbid storage. The page then works until it is reloaded.
function remember(storage, name, choose) {
  try {
    const value = choose(window[storage].getItem(name));
    if (value) window[storage].setItem(name, value);
    return value;
  } catch {
    return choose(null);
  }
}

// It leaves the address bar at once, because that is on the projector.
function takeSecret() {
  const given = new URLSearchParams(location.hash.slice(1)).get("secret");
  if (given) history.replaceState(null, "", location.pathname);
  return remember("localStorage", "secret", (known) => given ?? known);
}

const randomId = () => crypto.getRandomValues(new Uint32Array(4)).join("_");
const studentId = () => remember("sessionStorage", "student", (known) => known ?? randomId());

export const isStudent = Boolean(code);
export const credentials = new URLSearchParams(isStudent ? { code, id: studentId() } : { secret: takeSecret() ?? "" });
export const socketPath = `${isStudent ? "student" : "socket"}?${credentials}`;

export function askForCode(reason) {
  document.querySelector("dialog[open]")?.close(); // it would keep the form from being used
  $("join-reason").textContent = reason;
  $("join-code").value = code;
}

document.body.classList.toggle("student", isStudent);
addEventListener("hashchange", () => location.reload()); // the teacher's link, pasted into a tab that was refused
$("join").onsubmit = (event) => {
  event.preventDefault();
  location.assign(`/${$("join-code").value.replace(/[^a-z0-9-]/gi, "")}`);
};
