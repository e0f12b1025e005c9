// A Node program's one connection to the instrument.
//
// A MIDI library sends at once, but Node's sockets need the event loop. So a worker thread owns the socket, and each
// call waits for it. A message then keeps its time in a busy loop, and is not lost to a `process.exit()` right after it.
"use strict";

const { Worker, workerData, parentPort } = require("worker_threads");

const [WAITING, DONE, FAILED] = [0, 1, 2];
const FINISH_MS = 3000;

function runWorker({ port, state }) {
  const answer = (result) => {
    Atomics.store(state, 0, result);
    Atomics.notify(state, 0);
  };
  const socket = require("net").connect({ port, host: "127.0.0.1", noDelay: true }, () => answer(DONE));
  socket.on("data", (data) => parentPort.postMessage(Uint8Array.from(data)));
  socket.on("error", () => {}); // "close" follows
  socket.on("close", () => answer(FAILED));
  parentPort.on("message", (bytes) => {
    if (socket.destroyed) answer(FAILED);
    else if (bytes) socket.write(bytes, (error) => answer(error ? FAILED : DONE));
    else socket.end();
  });
}

const state = new Int32Array(new SharedArrayBuffer(4));
const subscribers = new Set();
let worker;

/** Starts something in the worker, and returns whether it succeeded. */
function waitFor(start, milliseconds = Infinity) {
  Atomics.store(state, 0, WAITING);
  start();
  Atomics.wait(state, 0, WAITING, milliseconds);
  return Atomics.load(state, 0) === DONE;
}

function open() {
  if (worker) return;
  const port = Number(process.env.SYNTHRX_TCP);
  const options = { workerData: { synthrx: { port, state } }, env: {}, execArgv: [] };
  let started;
  if (!(port > 0 && port < 65536) || !waitFor(() => (started = new Worker(__filename, options)))) {
    started?.terminate();
    throw new Error(`synthrx: nothing listens at SYNTHRX_TCP=${process.env.SYNTHRX_TCP}`);
  }
  worker = started;
  const deliver = (message) => [...subscribers].forEach((subscriber) => subscriber(message));
  worker.on("message", require("./web-midi.cjs").splitter(deliver));
  worker.unref();
}

/** Waits until all has been read. The system resets a socket that is left open, and may drop its last bytes. */
function finish() {
  if (worker) waitFor(() => worker.postMessage(null), FINISH_MS);
  worker = undefined;
}

function send(bytes) {
  open();
  if (!waitFor(() => worker.postMessage(Uint8Array.from(bytes)))) throw new Error("synthrx: the device has gone");
}

/** An open input keeps the program running, as it does in the libraries. Returns the function that closes it. */
function subscribe(subscriber) {
  open();
  subscribers.add(subscriber);
  worker.ref();
  return () => {
    subscribers.delete(subscriber);
    if (!subscribers.size) worker?.unref();
  };
}

if (workerData?.synthrx) {
  runWorker(workerData.synthrx);
} else {
  // `emit` is wrapped so that this comes after the program's own exit listeners, which may still send.
  const emit = process.emit;
  process.emit = function (event, ...rest) {
    try {
      return emit.call(this, event, ...rest);
    } finally {
      if (event === "exit") finish();
    }
  };
  module.exports = { open, send, subscribe };
}
