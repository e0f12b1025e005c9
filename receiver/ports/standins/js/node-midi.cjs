// The stand-in for the compiled parts of `midi` and of `@julusian/midi`, which easymidi uses.
"use strict";

const { EventEmitter } = require("events");
const connection = require("./connection.cjs");
const { log, portNames } = require("./environment.cjs");

function check(isRight, problem) {
  if (!isRight) throw new TypeError(problem);
}

/** The methods of an input or an output. `connect(port)` opens it, and returns the function that closes it. */
function portClass(library, direction, connect) {
  const names = () => portNames(direction);
  return class {
    #disconnect;

    getPortCount() {
      log("listed", library);
      return names().length;
    }

    getPortName(port) {
      check(typeof port === "number", "First argument must be an integer");
      return names()[port] ?? "";
    }

    openPort(port) {
      check(typeof port === "number", "First argument must be an integer");
      if (port >>> 0 >= names().length) {
        log("no-port", port);
        throw new RangeError("Invalid MIDI port number");
      }
      this.#open();
    }

    /** The instrument is connected to it at once. */
    openVirtualPort(name) {
      check(typeof name === "string", "First argument must be a string");
      this.#open();
    }

    isPortOpen() {
      return Boolean(this.#disconnect);
    }

    closePort() {
      this.#disconnect?.();
      this.#disconnect = undefined;
    }

    destroy() {
      this.closePort();
    }

    #open() {
      this.#disconnect ??= connect(this);
      log(direction, library);
    }
  };
}

const receive = Symbol("receive");

/** `deliver(input, seconds, bytes)` passes a message on to the library. */
function inputClass(library, deliver) {
  const connect = (input) => connection.subscribe((message) => input[receive](message));
  return class Input extends portClass(library, "input", connect) {
    #ignored = [0xf0, 0xf1, 0xf8, 0xf9, 0xfe];
    #latest;

    ignoreTypes(...flags) {
      check(flags.length === 3 && flags.every((flag) => typeof flag === "boolean"), "Arguments must be boolean");
      this.#ignored = [[0xf0], [0xf1, 0xf8, 0xf9], [0xfe]].filter((_, place) => flags[place]).flat();
    }

    /** A socket takes SysEx of any length. */
    setBufferSize(size, count) {
      check(typeof size === "number" && typeof count === "number", "Arguments must be integers");
    }

    [receive](message) {
      if (this.#ignored.includes(message[0])) return log("ignored", message[0].toString(16).toUpperCase());
      const now = performance.now() / 1000;
      const gap = now - (this.#latest ?? now);
      this.#latest = now;
      deliver(this, gap, message);
    }
  };
}

function outputClass(library, isMessage, expected) {
  const connect = () => {
    connection.open();
    return () => {};
  };
  return class Output extends portClass(library, "output", connect) {
    sendMessage(message) {
      check(isMessage(message), `First argument must be ${expected}`);
      if (this.isPortOpen()) connection.send(message);
      else log("not-open", library); // the library drops it without a word
    }

    send(message) {
      this.sendMessage(message);
    }
  };
}

/** `midi` makes its input an EventEmitter by replacing the parent of its prototype, so the methods are copied down. */
function emittingInputClass(library) {
  const Input = inputClass(library, (input, gap, message) => input.emit("message", gap, [...message]));
  const { constructor: _, ...methods } = Object.getOwnPropertyDescriptors(Object.getPrototypeOf(Input.prototype));
  Object.defineProperties(Input.prototype, methods);
  return Input;
}

exports.midi = () => {
  log("loaded", "midi");
  return { Input: emittingInputClass("midi"), Output: outputClass("midi", Array.isArray, "an array") };
};

exports.julusian = () => {
  const library = "@julusian/midi";
  const callbacks = new WeakMap();
  class Input extends inputClass(library, (input, gap, message) => callbacks.get(input)(gap, Buffer.from(message))) {
    constructor(callback) {
      super();
      callbacks.set(this, callback);
    }
  }
  const list = (direction) => () => {
    log("listed", library);
    return portNames(direction);
  };
  log("loaded", library);
  const Output = outputClass(library, Buffer.isBuffer, "a buffer");
  return { Input, Output, getInputPortNames: list("input"), getOutputPortNames: list("output") };
};

let uninstalled;

/** What both packages have in common, for a program that has neither. */
exports.uninstalled = () => {
  if (!uninstalled) {
    const Input = emittingInputClass("midi");
    const Output = outputClass("midi", (message) => Array.isArray(message) || Buffer.isBuffer(message), "an array");
    Object.setPrototypeOf(Input.prototype, EventEmitter.prototype);
    uninstalled = { Input, Output, input: Input, output: Output };
    log("loaded", "midi");
  }
  return uninstalled;
};
