// The sound, where this page makes it, and the waveform or why there is none.

import { colour, prepare } from "./canvas.js";
import { $, setPressed } from "./dom.js";
import { send, view, watch } from "./link.js";
import { Player } from "./player.js";
import { words } from "./words.js";

const WAVE_MS = 50;
const QUIETEST_PEAK = 0.02; // louder waves are scaled to fill the picture
let player;
let listening = false;

// The points run from -100 to 100.
function drawWave(points) {
  const { pen, width, height, rem } = prepare($("wave"));
  pen.strokeStyle = colour("key");
  pen.lineWidth = rem / 9;
  pen.lineJoin = "round";
  pen.beginPath();
  points.forEach((point, index) => pen.lineTo((index / (points.length - 1)) * width, height * (0.5 - point / 225)));
  pen.stroke();
}

// It begins where the wave rises through zero, so that a tone stands still.
function drawOwnWave(analyser) {
  const samples = new Float32Array(analyser.fftSize);
  analyser.getFloatTimeDomainData(samples);
  const start = Math.max(samples.findIndex((sample, index) => sample > 0 && samples[index - 1] <= 0), 0);
  const points = [...samples.slice(start, start + samples.length / 2)].filter((_, index) => index % 4 === 0);
  const peak = Math.max(...points.map(Math.abs), QUIETEST_PEAK);
  drawWave(points.map((point) => (100 * point) / peak));
}

function makePlayer() {
  const context = new AudioContext();
  const analyser = new AnalyserNode(context, { fftSize: 1024 });
  if (navigator.audioSession) navigator.audioSession.type = "playback"; // or an iPhone's ring switch mutes it
  player = new Player(context);
  player.output.connect(analyser).connect(context.destination);
  context.onstatechange = askForSound;
  setInterval(drawOwnWave, WAVE_MS, analyser);
}

// A browser keeps a page silent until it has been touched. Once it is running, the server sends what is sounding.
function askForSound() {
  const wanted = Boolean(view.sound?.in_browser);
  if (wanted && !player) makePlayer();
  const running = wanted && player.context.state === "running";
  if (running && !listening) send("listen");
  listening = running;
  $("start-sound").hidden = running || !wanted;
}

watch("sound", ({ silent, muted }) => {
  $("silent").replaceChildren(...words(silent && `No sound: ${silent}`));
  $("silent").hidden = !silent;
  $("wave").hidden = $("mute").hidden = Boolean(silent);
  setPressed($("mute"), muted);
  askForSound();
});
watch("wave", drawWave);
watch("voices", (commands) => listening && commands.forEach((command) => player.take(command)));

for (const gesture of ["pointerdown", "pointerup", "keydown"]) addEventListener(gesture, () => player?.context.resume(), true);
addEventListener("disconnected", () => {
  player?.cutAll();
  listening = false;
  delete view.sound; // the next connection asks again
});
$("mute").onclick = () => send("mute");
