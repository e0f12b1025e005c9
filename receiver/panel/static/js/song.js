// Opening a file, its transport and its lyrics.

import { $, make, toast } from "./dom.js";
import { credentials, isStudent } from "./identity.js";
import { send, view, watch } from "./link.js";

const seek = $("song-seek");
const SEEK_KEYS = { ArrowLeft: -5, ArrowDown: -5, ArrowRight: 5, ArrowUp: 5 };
const clock = (time) => `${Math.floor(time / 60)}:${`${Math.floor(time % 60)}`.padStart(2, "0")}`;

async function upload(file) {
  if (!file) return;
  if (isStudent) return toast("Only the teacher's page can open a file");
  if (file.size > view.names.largest) return toast(`${file.name}: the file is larger than ${view.names.largest / 2 ** 20} MiB`);
  try {
    const reply = await fetch(`file?name=${encodeURIComponent(file.name)}&${credentials}`, { method: "POST", body: file });
    if (!reply.ok) toast(await reply.text());
  } catch {
    toast(`${file.name}: it could not be read and sent`);
  }
}

$("open").onclick = () => $("file").click();
$("file").onchange = async () => {
  await upload($("file").files[0]);
  $("file").value = "";
};
document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dropping");
};
document.ondragleave = () => document.body.classList.remove("dropping");
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  upload(event.dataTransfer.files[0]);
};

watch("song", (song) => {
  $("song").hidden = !song;
  if (!song) return;
  $("song-name").textContent = song.name;
  $("song-caption").textContent = song.caption;
  $("song-play").textContent = song.playing ? "Pause" : "Play";
  $("song-time").textContent = seek.ariaValueText = `${clock(song.position)} / ${clock(song.duration)}`;
  seek.max = song.duration;
  if (!seek.matches(":active")) seek.value = song.position;
});

watch("lyrics", (lyrics) => {
  $("lyrics").hidden = !lyrics;
  if (!lyrics) return;
  const { sung, syllable, unsung, next_line } = lyrics;
  $("lyrics").replaceChildren(make("p", {}, make("b", {}, sung), make("mark", {}, syllable), unsung), make("p", {}, next_line));
});

$("song-play").onclick = () => send("play");
$("song-close").onclick = () => send("close");
seek.onchange = () => send("seek", { time: seek.valueAsNumber });
seek.onkeydown = (event) => {
  if (!(event.key in SEEK_KEYS)) return;
  event.preventDefault();
  send("seek", { time: view.song.position + SEEK_KEYS[event.key] });
};
