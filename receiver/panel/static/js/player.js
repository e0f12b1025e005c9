// A small Web Audio synthesizer for the voices' commands. It holds no MIDI rule: pedals, modes and timeouts are
// decided by the server, which also sends each note's oscillators (browser_tones.py).

const MOST_NOTES = 48;
const SIXTY_DB = Math.log(1000); // time constants
const CUT_SECONDS = 0.02;
const LONGEST_RELEASE = 8;
const SMOOTHING = 0.005;
const DIED_AWAY = 0.002;
const VIBRATO_HERTZ = 5.5;
const NOISE_RMS = Math.sqrt(1 / 3);

const chain = (...nodes) => nodes.reduce((from, to) => from.connect(to));
const isHeard = (oscillator) => !oscillator.into?.length;

// One mixer channel. `cents` carries its bend and vibrato to every oscillator.
class Strip {
  constructor(context, output) {
    this.input = new GainNode(context);
    this.panner = new StereoPannerNode(context);
    this.cents = new GainNode(context);
    this.bend = new ConstantSourceNode(context, { offset: 0 });
    this.vibrato = new GainNode(context, { gain: 0 });
    const lfo = new OscillatorNode(context, { frequency: VIBRATO_HERTZ });
    chain(this.input, this.panner, output);
    chain(lfo, this.vibrato, this.cents);
    chain(this.bend, this.cents);
    lfo.start();
    this.bend.start();
  }

  set({ gain, pan, cents, vibrato }) {
    const move = (parameter, value) => parameter.setTargetAtTime(value, this.input.context.currentTime, SMOOTHING);
    move(this.input.gain, gain);
    move(this.panner.pan, pan);
    move(this.bend.offset, cents);
    move(this.vibrato.gain, vibrato);
  }
}

class Note {
  constructor(player, start, strip, onEnded) {
    const context = (this.context = player.context);
    const now = context.currentTime;
    this.start = start;
    this.output = new GainNode(context, { gain: start.gain });
    const panner = new StereoPannerNode(context, { pan: start.pan });
    chain(this.output, panner, strip.input);
    this.layers = start.oscillators.map((oscillator) => {
      const [source, ...filters] = player.nodesFor(oscillator);
      const fader = chain(source, ...filters, envelope(context, oscillator.envelope), new GainNode(context));
      strip.cents.connect(source.detune);
      source.start(now);
      return { source, fader, oscillator };
    });
    for (const { fader, oscillator } of this.layers) {
      if (isHeard(oscillator)) fader.connect(this.output);
      else for (const index of oscillator.into) fader.connect(this.layers[index].source.frequency);
    }
    this.layers[0].source.onended = () => {
      for (const { source } of this.layers) strip.cents.disconnect(source.detune);
      panner.disconnect();
      onEnded();
    };
    if (start.glide?.length) this.slide(start.pitch, start.glide[1], start.glide[0]);
    const ends = start.oscillators.filter(isHeard).map(({ envelope }) => envelope.at(-1));
    if (ends.every(([, gain]) => gain < DIED_AWAY)) this.#stopIn(Math.max(...ends.map(([time]) => time)));
  }

  slide(pitch, seconds, from = this.pitch ?? this.start.pitch) {
    const now = this.context.currentTime;
    this.pitch = pitch;
    for (const { source } of this.layers) {
      source.detune.cancelScheduledValues(now).setValueAtTime(100 * (from - this.start.pitch), now);
      source.detune.linearRampToValueAtTime(100 * (pitch - this.start.pitch), now + seconds + SMOOTHING);
    }
  }

  release() {
    for (const { fader, oscillator } of this.layers) this.#fade(fader, oscillator.release);
    this.#stopIn(Math.min(Math.max(...this.start.oscillators.filter(isHeard).map(({ release }) => release)), LONGEST_RELEASE));
  }

  cut() {
    this.#fade(this.output, CUT_SECONDS);
    this.#stopIn(2 * CUT_SECONDS);
  }

  #fade(node, seconds) {
    node.gain.setTargetAtTime(0, this.context.currentTime, seconds / SIXTY_DB);
  }

  #stopIn(seconds) {
    this.stopsAt = Math.min(this.stopsAt ?? Infinity, this.context.currentTime + seconds);
    for (const { source } of this.layers) source.stop(this.stopsAt);
  }
}

// A straight rise to the first corner, and exponential lines from there on.
function envelope(context, [[attack, peak], ...corners]) {
  const node = new GainNode(context, { gain: 0 });
  const now = context.currentTime;
  node.gain.setValueAtTime(0, now).linearRampToValueAtTime(peak, now + attack + SMOOTHING / 2);
  for (const [time, gain] of corners) node.gain.exponentialRampToValueAtTime(gain, now + time + SMOOTHING / 2);
  return node;
}

export class Player {
  #waves = new Map();
  #strips = new Map();
  #notes = new Map(); // by number, for as long as they can be heard

  constructor(context) {
    this.context = context;
    this.master = new GainNode(context);
    this.output = chain(this.master, new DynamicsCompressorNode(context, { threshold: -3, knee: 0, ratio: 20 }));
    this.noise = new AudioBuffer({ length: 2 * context.sampleRate, sampleRate: context.sampleRate });
    this.noise.copyToChannel(Float32Array.from({ length: this.noise.length }, () => 2 * Math.random() - 1), 0);
  }

  take([name, fields]) {
    const note = this.#notes.get(fields.note);
    switch (name) {
      case "Waves":
        this.#waves = new Map(Object.entries(fields));
        return this.cutAll();
      case "Master":
        return this.master.gain.setTargetAtTime(fields.gain, this.context.currentTime, SMOOTHING);
      case "Strip":
        return this.#strip(fields.strip).set(fields);
      case "Start":
        note?.cut();
        return this.#start(fields);
      case "Slide":
        return note?.slide(fields.pitch, fields.seconds);
      case "Release":
        return note?.release();
      case "Cut":
        return note?.cut();
      case "Silence":
        return this.cutAll((start) => start.strip === fields.strip);
    }
  }

  cutAll(which = () => true) {
    for (const [number, note] of this.#notes) {
      if (!which(note.start)) continue;
      note.cut();
      this.#notes.delete(number);
    }
  }

  // An oscillator's source, and what shapes its spectrum.
  nodesFor({ wave: name, hertz, filter }) {
    const { context } = this;
    const highest = context.sampleRate / 2;
    const wave = this.#waves.get(name);
    if (!wave) return [new OscillatorNode(context, { frequency: Math.min(hertz, highest) })];
    if (wave.q) {
      const share = Math.min((Math.PI / 2) * (hertz / wave.q / highest), 1); // of the noise's power, in the band
      return [
        new AudioBufferSourceNode(context, { buffer: this.noise, loop: true }),
        new BiquadFilterNode(context, { type: "bandpass", frequency: Math.min(hertz, 0.9 * highest), Q: wave.q }),
        new GainNode(context, { gain: 1 / NOISE_RMS / Math.sqrt(share) }),
      ];
    }
    wave.periodic ??= new PeriodicWave(context, { imag: [0, ...wave.partials], disableNormalization: true });
    const [first, last] = filter.map((cutoff) => Math.min(Math.max(cutoff, 2 * hertz), highest));
    const lowPass = new BiquadFilterNode(context, { frequency: first, Q: -6 });
    if (last !== first) lowPass.frequency.setTargetAtTime(last, context.currentTime, filter[2]);
    return [new OscillatorNode(context, { periodicWave: wave.periodic, frequency: hertz / wave.cycles }), lowPass];
  }

  #strip(index) {
    if (!this.#strips.has(index)) this.#strips.set(index, new Strip(this.context, this.master));
    return this.#strips.get(index);
  }

  #start(start) {
    if (start.group) this.cutAll((other) => other.strip === start.strip && other.group === start.group);
    if (this.#notes.size >= MOST_NOTES) {
      const notes = [...this.#notes.values()];
      const spare = notes.find((note) => note.stopsAt) ?? notes[0]; // one that is dying away, or else the oldest
      this.cutAll((other) => other === spare.start);
    }
    const forget = () => this.#notes.get(start.note) === note && this.#notes.delete(start.note);
    const note = new Note(this, start, this.#strip(start.strip), forget);
    this.#notes.set(start.note, note);
  }
}
