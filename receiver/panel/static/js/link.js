// The connection. The server sends the sections of the view that changed; the page sends what the person did.

import { $ } from "./dom.js";
import { askForCode, socketPath } from "./identity.js";

const RETRY_MS = 500;
const LATER_MS = 2000;
const REFUSED = 1008; // close codes
const TRY_LATER = 1013;
const watchers = [];
let socket;

export const view = {};

export function watch(section, show) {
  watchers.push([section, show]);
}

export function send(action, details = {}) {
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify({ do: action, ...details }));
}

export function connect() {
  socket = new WebSocket(`ws://${location.host}/${socketPath}`);
  socket.onmessage = ({ data }) => {
    const frame = JSON.parse(data);
    Object.assign(view, frame);
    for (const [section, show] of watchers) if (section in frame) show(frame[section]);
    if (frame.interim) return;
    $("offline").hidden = true;
    document.body.dataset.link = "up";
    send("seen"); // the next frame waits for this, so a slow page never falls behind
  };
  socket.onclose = ({ code, reason }) => {
    dispatchEvent(new Event("disconnected"));
    document.body.dataset.link = code === REFUSED ? "refused" : "down";
    $("offline").hidden = code === REFUSED;
    if (code === REFUSED) return askForCode(reason);
    $("offline").textContent = code === TRY_LATER ? reason : "Lost contact with the panel. Trying again…";
    setTimeout(connect, code === TRY_LATER ? LATER_MS : RETRY_MS);
  };
}
