// The stand-in for `jazz-midi`: the calls that JZZ makes. In Node, WEBMIDI.js always goes through JZZ.
"use strict";

const connection = require("./connection.cjs");
const { log, portNames } = require("./environment.cjs");

const LIBRARY = "JZZ";

/** A port is given by its name or by its number. */
const find = (direction, port) => portNames(direction).find((name, number) => port === name || port === number);

function describe(direction, port) {
  log("listed", LIBRARY);
  const name = find(direction, port);
  return name === undefined ? [] : [name, "synth-receiver", "1.0"];
}

class MIDI {
  #closeInput;

  MidiOutOpen(port) {
    connection.open();
    log("output", LIBRARY);
    return find("output", port) ?? "";
  }

  MidiOutRaw(bytes) {
    connection.send(bytes);
  }

  MidiOutClose() {}

  MidiInOpen(port, callback) {
    this.MidiInClose();
    this.#closeInput = connection.subscribe((message) => callback(Math.round(performance.now()), [...message]));
    log("input", LIBRARY);
    return find("input", port) ?? "";
  }

  MidiInClose() {
    this.#closeInput?.();
  }
}

log("loaded", LIBRARY);
module.exports = {
  MIDI,
  version: "1.7.9",
  MidiOutInfo: (port) => describe("output", port),
  MidiInInfo: (port) => describe("input", port),
};
