// The stand-in for Web MIDI, in Node and in a page. It follows the W3C specification, with Chromium's error messages.
// It loads nothing else, because `receiver.ports.websocket` makes a page's script from this one file.
"use strict";

const RESERVED = [0xf4, 0xf5, 0xf9, 0xfd];

/** Of any message but SysEx. */
function messageLength(status) {
  if (status >= 0xf0) return { 0xf1: 2, 0xf2: 3, 0xf3: 2 }[status] ?? 1;
  return status >= 0xc0 && status < 0xe0 ? 2 : 3;
}

/** Returns a function that takes the instrument's bytes as they come, and calls `deliver` with each whole message. */
function splitter(deliver) {
  let message = [];
  return (bytes) => {
    for (const byte of bytes) {
      message.push(byte);
      if (message[0] === 0xf0 ? byte === 0xf7 : message.length === messageLength(message[0])) {
        const whole = Uint8Array.from(message);
        message = [];
        deliver(whole);
      }
    }
  };
}

/** The bytes of `data`, if they are whole messages that may be sent. */
function validated(data, sysexEnabled) {
  const refuse = (problem, name) => {
    const message = `Failed to execute 'send' on 'MIDIOutput': ${problem}`;
    throw name ? new DOMException(message, name) : new TypeError(message);
  };
  if (typeof data !== "object" || !data?.[Symbol.iterator]) {
    refuse("The provided value cannot be converted to a sequence.");
  }
  const bytes = Array.from(data, (value) => value >>> 0);
  const tooLarge = bytes.findIndex((byte) => byte > 0xff);
  if (tooLarge >= 0) refuse(`The value at index ${tooLarge} (${bytes[tooLarge]}) is greater than 0xFF.`);
  let missing = 0; // data bytes of the message that has begun; Infinity in SysEx
  bytes.forEach((byte, index) => {
    const where = `at index ${index} (${byte}).`;
    if (byte >= 0xf8 && !RESERVED.includes(byte)) return;
    if (missing === Infinity) {
      if (byte === 0xf7) missing = 0;
      else if (byte >= 0x80) refuse(`System exclusive message contains a status byte ${where}`);
    } else if (missing) {
      if (byte >= 0x80) refuse(`Unexpected status byte ${where}`);
      missing -= 1;
    } else {
      if (byte < 0x80) refuse(`Running status is not allowed ${where}`);
      if (byte === 0xf7) refuse(`Unexpected end of system exclusive message ${where}`);
      if (RESERVED.includes(byte)) refuse(`Reserved status is not allowed ${where}`);
      if (byte === 0xf0 && !sysexEnabled) refuse(`System exclusive message is not allowed ${where}`, "NotAllowedError");
      missing = byte === 0xf0 ? Infinity : messageLength(byte) - 1;
    }
  });
  if (missing === Infinity) refuse("System exclusive message is not ended by end of system exclusive message.");
  if (missing) refuse("Message is incomplete.");
  return bytes;
}

/** An EventTarget with an `onTYPE` property for each of its events. */
class Target extends EventTarget {
  #handlers = {};

  setHandler(type, handler) {
    if (!(type in this.#handlers)) super.addEventListener(type, (event) => this.#handlers[type]?.call(this, event));
    this.#handlers[type] = typeof handler === "function" ? handler : null;
  }

  getHandler(type) {
    return this.#handlers[type] ?? null;
  }

  get onstatechange() {
    return this.getHandler("statechange");
  }

  set onstatechange(handler) {
    this.setHandler("statechange", handler);
  }
}

/**
 * Returns `requestMIDIAccess`. `connection` has `open()`, `send(bytes)` and `subscribe(subscriber)`, which returns the
 * function that ends the subscription. `names` has the lists `inputs` and `outputs`.
 */
function webMidi(connection, names, log) {
  class MIDIPort extends Target {
    #access;

    constructor(access, type, name, number) {
      super();
      this.#access = access;
      Object.assign(this, { id: `${type}-${number}`, type, name, manufacturer: "synth-receiver", version: "1.0" });
      Object.assign(this, { state: "connected", connection: "closed" });
    }

    async open() {
      if (this.connection !== "open") log(this.type, "Web MIDI");
      return this.#change("open");
    }

    async close() {
      return this.#change("closed");
    }

    #change(connection) {
      if (this.connection === connection) return this;
      this.connection = connection;
      queueMicrotask(() => {
        for (const target of [this, this.#access]) {
          target.dispatchEvent(Object.assign(new Event("statechange"), { port: this }));
        }
      });
      return this;
    }
  }

  class MIDIInput extends MIDIPort {
    #sysexEnabled;
    #unsubscribe;

    constructor(access, name, number) {
      super(access, "input", name, number);
      this.#sysexEnabled = access.sysexEnabled;
    }

    get onmidimessage() {
      return this.getHandler("midimessage");
    }

    set onmidimessage(handler) {
      this.setHandler("midimessage", handler);
      if (handler) this.open();
    }

    addEventListener(type, ...rest) {
      super.addEventListener(type, ...rest);
      if (type === "midimessage") this.open();
    }

    async open() {
      this.#unsubscribe ??= connection.subscribe((data) => {
        if (data[0] === 0xf0 && !this.#sysexEnabled) return log("ignored", "F0");
        this.dispatchEvent(Object.assign(new Event("midimessage"), { data: data.slice() }));
      });
      return super.open();
    }

    async close() {
      this.#unsubscribe?.();
      this.#unsubscribe = undefined;
      return super.close();
    }
  }

  class MIDIOutput extends MIDIPort {
    #sysexEnabled;
    #pending = []; // in order of time, then of sending
    #timer;

    constructor(access, name, number) {
      super(access, "output", name, number);
      this.#sysexEnabled = access.sysexEnabled;
    }

    send(data, timestamp = 0) {
      const bytes = validated(data, this.#sysexEnabled);
      if (!Number.isFinite(Number(timestamp))) {
        throw new TypeError("Failed to execute 'send' on 'MIDIOutput': The provided double value is non-finite.");
      }
      this.open();
      const time = Math.max(timestamp, performance.now());
      let place = this.#pending.length;
      while (place && this.#pending[place - 1].time > time) place -= 1;
      this.#pending.splice(place, 0, { time, bytes });
      this.#sendDue();
    }

    clear() {
      clearTimeout(this.#timer);
      this.#pending = [];
    }

    /** What is timed for later is dropped, as the specification says. */
    async close() {
      this.#sendDue();
      this.clear();
      return super.close();
    }

    #sendDue() {
      clearTimeout(this.#timer);
      while (this.#pending[0]?.time <= performance.now()) connection.send(this.#pending.shift().bytes);
      if (this.#pending.length) {
        this.#timer = setTimeout(() => this.#sendDue(), Math.min(this.#pending[0].time - performance.now(), 1000));
      }
    }
  }

  class MIDIAccess extends Target {
    constructor(sysexEnabled) {
      super();
      this.sysexEnabled = sysexEnabled;
      const byId = (ports) => new Map(ports.map((port) => [port.id, port]));
      this.inputs = byId(names.inputs.map((name, number) => new MIDIInput(this, name, number)));
      this.outputs = byId(names.outputs.map((name, number) => new MIDIOutput(this, name, number)));
    }
  }

  return async function requestMIDIAccess(options) {
    await connection.open();
    log("listed", "Web MIDI");
    return new MIDIAccess(Boolean(options?.sysex));
  };
}

/** Gives a page `navigator.requestMIDIAccess`, which reaches the instrument through the WebSocket at `address`. */
function installInPage({ address, names }) {
  const subscribers = new Set();
  const receive = splitter((message) => [...subscribers].forEach((subscriber) => subscriber(message)));
  let socket, opening;
  const connect = (resolve, reject) => {
    const problem = "synthrx cannot be reached. Does a Content Security Policy forbid it, or has the run ended?";
    socket = Object.assign(new WebSocket(address), { binaryType: "arraybuffer", onopen: resolve });
    socket.onerror = () => reject(new DOMException(problem, "InvalidStateError"));
    socket.onmessage = (event) => receive(new Uint8Array(event.data));
  };
  const connection = {
    open: () => (opening ??= new Promise(connect)),
    send: (bytes) => socket.send(Uint8Array.from(bytes)),
    subscribe(subscriber) {
      subscribers.add(subscriber);
      return () => subscribers.delete(subscriber);
    },
  };
  // A page cannot write to the log, so its lines travel as text messages.
  const log = (action, detail) => socket.send(`${action} ${detail}`);
  navigator.requestMIDIAccess = webMidi(connection, names, log);
}

module.exports = { installInPage, splitter, webMidi };
