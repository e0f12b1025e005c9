// The piano roll. Notes rise from the keys, and each stretch of a note is patterned by what held it.

import { colour, prepare } from "./canvas.js";

export const WINDOW_SECONDS = 6;
const MOST_LABELS = 8;
const patterns = new Map();

export const heightAt = (time, now, height) => height * (1 - (now - time) / WINDOW_SECONDS);

// Plain for a key, striped for hold, dotted for sostenuto.
function fill(pen, holder, rem) {
  if (holder === "key") return colour(holder);
  const size = Math.round(rem * 0.7);
  const name = `${holder} ${size}`;
  if (!patterns.has(name)) {
    const tile = new OffscreenCanvas(size, size).getContext("2d");
    tile.fillStyle = colour(holder);
    tile.fillRect(0, 0, size, size);
    tile.fillStyle = tile.strokeStyle = `${colour("stage")}b0`;
    tile.lineWidth = size / 5;
    if (holder === "hold") {
      for (const shift of [-size, 0, size]) {
        tile.moveTo(shift - 1, size + 1);
        tile.lineTo(shift + size + 1, -1);
      }
      tile.stroke();
    } else {
      tile.arc(size / 2, size / 2, size / 4.5, 0, 2 * Math.PI);
      tile.fill();
    }
    patterns.set(name, pen.createPattern(tile.canvas, "repeat"));
  }
  return patterns.get(name);
}

function drawLanes({ pen, width, height }, places) {
  pen.fillStyle = "#1a2745";
  pen.fillRect(0, 0, width, height);
  for (const [key, place] of places) {
    pen.fillStyle = place.black ? "#15213b" : "#34456e";
    if (place.black) pen.fillRect(place.left * width, 0, place.width * width, height);
    else if (key % 12 === 0) pen.fillRect(Math.round(place.left * width), 0, 1, height);
  }
}

function drawNote({ pen, width, height, rem }, note, place, now) {
  const wide = place.width * width * (place.black ? 0.9 : 0.62);
  const left = (place.left + place.width / 2) * width - wide / 2;
  const bottom = heightAt(note.end ?? now, now, height);
  const top = Math.min(heightAt(note.spans[0][0], now, height), bottom - rem * 0.25);
  if (note.ending === "one-shot") {
    pen.fillStyle = "#93a3c4";
    pen.fillRect(left, top, wide, bottom - top);
    return { note, left, top, wide, bottom };
  }
  note.spans.forEach(([time, holders], index) => {
    const from = index ? Math.min(heightAt(time, now, height), bottom - rem * 0.25) : top;
    holders.forEach((holder, lane) => {
      pen.fillStyle = fill(pen, holder, rem);
      pen.fillRect(left + (lane * wide) / holders.length, from, wide / holders.length, bottom - from);
    });
  });
  pen.fillStyle = colour("stage");
  pen.fillRect(left, top - 1, wide, 1);
  if (note.ending === "cut" || note.ending === "stolen") {
    pen.fillStyle = "#ff5c50";
    pen.fillRect(left - rem * 0.2, bottom - rem * 0.2, wide + rem * 0.4, rem * 0.25);
  }
  return { note, left, top, wide, bottom };
}

function labelOf(note, names, bend) {
  if (note.drum) return note.drum;
  const label = `${names[note.key]} ${note.spans.at(-1)[1].join(" + ")}`;
  if (note.channel !== bend.channel || !bend.semitones) return label;
  const reached = names[note.key + bend.semitones];
  return `${label}, bent ${reached ? `to ${reached}` : bend.semitones > 0 ? "up" : "down"}`;
}

// Names each sounding note and its holder, or a drum. The label rides on the note's top, clear of its latest stretch.
function drawLabels({ pen, width, rem }, boxes, names, bend) {
  const placed = [];
  const tall = rem * 1.45;
  pen.textAlign = "center";
  pen.lineWidth = rem * 0.08;
  for (const { note, left, top, wide } of boxes) {
    const holders = note.spans.at(-1)[1];
    const text = labelOf(note, names, bend);
    const size = pen.measureText(text).width + rem * 0.6;
    const x = Math.min(Math.max(left + wide / 2 - size / 2, 1), width - size - 1);
    const isFree = (y) => y >= 1 && placed.every((at) => Math.abs(at.y - y) > tall || at.x > x + size || x > at.x + at.size);
    const best = Math.max(top - tall - rem * 0.2, 1);
    const y = [0, -1, -2, -3, 1, 2, 3, 4].map((rows) => best + rows * (tall + 2)).find(isFree);
    if (y === undefined) continue;
    placed.push({ x, y, size });
    pen.strokeStyle = colour(holders[0]);
    pen.beginPath();
    pen.moveTo(left + wide / 2, top); // a crowded label may be far from its note
    pen.lineTo(left + wide / 2, y + tall / 2);
    pen.stroke();
    pen.beginPath();
    pen.roundRect(x, y, size, tall, rem * 0.3);
    pen.fillStyle = colour("stage");
    pen.fill();
    pen.fillStyle = colour(holders[0]);
    pen.stroke();
    pen.fillText(text, x + size / 2, y + tall * 0.54);
  }
}

// Returns where each note was drawn, in the canvas's pixels. With a `channel`, the others are dimmed.
export function drawRoll(canvas, { notes, marks, places, names, now, chosen, channel, bend }) {
  const surface = prepare(canvas);
  const { pen, width, height, rem } = surface;
  drawLanes(surface, places);
  pen.fillStyle = "#ffffff55";
  for (const { time } of marks) pen.fillRect(0, Math.round(heightAt(time, now, height)) - 1, width, Math.ceil(rem / 16));
  const isDim = (note) => channel !== null && note.channel !== channel;
  const shown = notes.filter((note) => places.has(note.key));
  const boxes = [...shown.filter(isDim), ...shown.filter((note) => !isDim(note))].map((note) => {
    pen.globalAlpha = isDim(note) ? 0.7 : 1;
    return drawNote(surface, note, places.get(note.key), now);
  });
  pen.globalAlpha = 1;
  const box = boxes.find(({ note }) => note.id === chosen);
  if (box) {
    pen.strokeStyle = "#fff";
    pen.lineWidth = rem * 0.14;
    pen.strokeRect(box.left - rem * 0.12, box.top - rem * 0.12, box.wide + rem * 0.24, box.bottom - box.top + rem * 0.24);
  }
  const sounding = boxes.filter(({ note }) => note.end === null);
  const drums = new Map(boxes.filter(({ note, top }) => note.drum && top > 0).map((box) => [box.note.key, box]));
  const labelled = [...sounding, ...drums.values()];
  if (labelled.length <= MOST_LABELS && places.size <= 50) drawLabels(surface, labelled, names, bend);
  return boxes;
}

// The captions of the lines across the roll. Where they crowd, the older ones move up.
export function drawMarks(canvas, marks, now) {
  const { pen, width, height, rem } = prepare(canvas);
  let floor = height - rem * 0.6;
  pen.textAlign = "right";
  for (const { time, text, tone } of [...marks].reverse()) {
    const line = heightAt(time, now, height);
    const y = Math.min(line, floor);
    if (y < rem * 0.5) break;
    floor = y - rem * 1.15;
    pen.strokeStyle = pen.fillStyle = tone === "alarm" ? "#ff8d84" : colour(tone || "stage-ink");
    pen.fillText(text, width - rem * 0.8, y, width - rem * 1.2);
    pen.lineWidth = rem / 16;
    pen.beginPath();
    pen.moveTo(width - rem * 0.6, y);
    pen.lineTo(width, line);
    pen.stroke();
  }
}
