// Node loads this first, as `--run` names it in NODE_OPTIONS. It replaces the compiled part of each MIDI library, so
// the library's own JavaScript runs as it is, and it adds `navigator.requestMIDIAccess`.
"use strict";

const Module = require("module");
const { log, portNames } = require("./environment.cjs");

const nodeMidi = () => require("./node-midi.cjs");
const COMPILED_PARTS = {
  midi: () => nodeMidi().midi(),
  "@julusian/midi": () => nodeMidi().julusian(),
  "jazz-midi": () => require("./jazz-midi.cjs"),
};

/** The function that makes the compiled part of the package that holds `file`, if that is a MIDI library. */
function compiledPartFor(file) {
  const path = String(file).replaceAll("\\", "/");
  return COMPILED_PARTS[Object.keys(COMPILED_PARTS).find((name) => path.includes(`/node_modules/${name}/`))];
}

const load = Module._load;
Module._load = function (request, parent, ...rest) {
  if (request === "jazz-midi") return COMPILED_PARTS[request]();
  // A library asks one of these two packages to find its compiled part, which may not even have been built.
  const make = /^(bindings|pkg-prebuilds)\b/.test(request) && compiledPartFor(parent?.filename);
  if (make) return make;
  // Jest loads JavaScript by itself, and asks Node only for the compiled file.
  if (/\.node$/.test(request) && compiledPartFor(request)) return compiledPartFor(request)();
  try {
    return load.call(this, request, parent, ...rest);
  } catch (error) {
    // npm leaves out an optional package that it could not compile.
    const isMissing = error.code === "MODULE_NOT_FOUND" && error.message.includes(`'${request}'`);
    if (isMissing && (request === "midi" || request === "@julusian/midi")) return nodeMidi().uninstalled();
    throw error;
  }
};

if (!globalThis.navigator) {
  // Node has had one since version 21. Libraries that find a navigator expect these properties.
  globalThis.navigator = {
    userAgent: `Node.js/${parseInt(process.versions.node)}`,
    platform: process.platform,
    language: "en-US",
  };
}
let requestAccess;
globalThis.navigator.requestMIDIAccess = function requestMIDIAccess(options) {
  const names = { inputs: portNames("input"), outputs: portNames("output") };
  requestAccess ??= require("./web-midi.cjs").webMidi(require("./connection.cjs"), names, log);
  return requestAccess(options);
};

if (process.platform === "win32") {
  // Windows can send a process group only Ctrl-Break, and a program cleans up on Ctrl-C.
  process.on("SIGBREAK", () => process.emit("SIGINT", "SIGINT") || process.exit(130));
}
process.on("uncaughtExceptionMonitor", () => process.listenerCount("uncaughtException") || log("crashed", "Node"));
log("started", "Node");
