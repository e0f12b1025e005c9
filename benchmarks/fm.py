"""The FM synth: time per live block, offline speed beside dexed-py's, and how closely the two agree."""

import time

import numpy as np

from tests.support.fm import RATE, dexed_synth, partial_errors
from voices.fm import FmSynth
from voices.fm.commands import Controls, Lfo, Operator, Patch, Release, Start

BLOCK = 256
KEYS = range(40, 88, 3)


def busy_patch(algorithm: int, feedback: int) -> Patch:
    """Every operator at full level under a moving LFO, so that nothing can be skipped."""
    operators = tuple(Operator(level=99, coarse=1 + index % 3, amplitude_sensitivity=1) for index in range(6))
    return Patch(operators, algorithm, feedback, lfo=Lfo(pitch_depth=20, amplitude_depth=20))


def sixteen_notes(patch: Patch) -> FmSynth:
    synth = FmSynth(RATE)
    synth.warm_up()
    for command in (patch, *(Start(key, key, 100) for key in KEYS)):
        synth.schedule(0, command)
    return synth


def block_shares(patch: Patch, blocks: int, playing: bool = False) -> np.ndarray:
    """CPU time as a share of each block's length. Every block has a bend; if `playing`, every eighth has a new note."""
    synth, times = sixteen_notes(patch), []
    for block in range(blocks):
        began = time.thread_time()
        synth.schedule(block * BLOCK, Controls(bend=block % 9 / 9))
        if playing and block % 8 == 7:
            key = KEYS[block // 8 % len(KEYS)]
            synth.schedule(block * BLOCK + 5, Release(key))
            synth.schedule(block * BLOCK + 5, Start(key, key, 100))
        synth.render(BLOCK)
        times.append(time.thread_time() - began)
    return np.array(times) * RATE / BLOCK


def offline_speeds(patch: Patch, seconds: int = 5) -> tuple[float, float]:
    """Seconds of 16 notes made in one second of CPU time, by us and by dexed-py."""
    synth, peer = sixteen_notes(patch), dexed_synth(patch)
    began = time.process_time()
    for _ in range(seconds):
        synth.render(RATE)
    between = time.process_time()
    for key in KEYS:
        peer.render(key, 100, seconds, seconds)
    return seconds / (between - began), seconds / (time.process_time() - between)


def main() -> None:
    # The quickest block of several rounds, so that a busy moment cannot choose the algorithm.
    rounds = [[block_shares(busy_patch(number, 7), 10).min() for number in range(1, 33)] for _ in range(6)]
    costliest = 1 + int(np.min(rounds, axis=0).argmax())
    for label, patch in (
        (f"algorithm {costliest} (the costliest), feedback 7", busy_patch(costliest, 7)),
        ("algorithm 1, feedback 7", busy_patch(1, 7)),
        ("algorithm 1, feedback 4", busy_patch(1, 4)),
        ("algorithm 1, no feedback", busy_patch(1, 0)),
    ):
        ours, theirs = offline_speeds(patch)
        print(f"16 notes, {label}")
        for playing, case in ((False, "held"), (True, "23 new notes a second")):
            median, worst = np.percentile(block_shares(patch, 1500, playing), [50, 99])
            print(
                f"  {BLOCK}-frame block, {case}: median {median:.0%}, 99th percentile {worst:.0%} (target: under 50%)"
            )
        print(f"  offline: {ours:.0f}x real time, dexed-py {theirs:.0f}x, ratio {ours / theirs:.2f}")

    print("Sustained partials above -40 dB against dexed-py, 96 random voices a row (target: within 1.5 dB)")
    for feedback in range(8):
        seeds = [(1000 * feedback + 100 * turn + number, number) for number in range(1, 33) for turn in range(3)]
        voices = [partial_errors(seed, algorithm, feedback) for seed, algorithm in seeds]
        errors = np.concatenate(voices)
        print(
            f"  feedback {feedback}: {sum(voice.max() <= 1.5 for voice in voices)} voices and "
            f"{np.mean(errors <= 1.5):.2%} of {len(errors)} partials within it, "
            f"median {np.median(errors):.2f} dB, worst {errors.max():.1f} dB"
        )


if __name__ == "__main__":
    main()
