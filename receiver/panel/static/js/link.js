// The connection. The server sends the sections of the view that changed; the page sends what the person did.

import { $ } from "./dom.js";

const RETRY_MS = 500;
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
  socket = new WebSocket(`ws://${location.host}/socket`);
  socket.onmessage = ({ data }) => {
    const frame = JSON.parse(data);
    Object.assign(view, frame);
    for (const [section, show] of watchers) if (section in frame) show(frame[section]);
    $("offline").hidden = true;
    document.body.dataset.link = "up";
    send("seen"); // the next frame waits for this, so a slow page never falls behind
  };
  socket.onclose = () => {
    $("offline").hidden = false;
    document.body.dataset.link = "down";
    setTimeout(connect, RETRY_MS);
  };
}
