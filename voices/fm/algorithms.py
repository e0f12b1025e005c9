"""The 32 ways to wire six operators."""

from itertools import pairwise
from typing import NamedTuple

# Chains of "a modulates b", then the operators that the feedback runs through, in order. Four algorithms a line.
_WIRING = """
21 6543:6         21 6543:2         321 654:6         321 654:654
21 43 65:6        21 43 65:65       21 43 653:6       21 43 653:4
21 43 653:2       321 54 64:3       321 54 64:6       21 43 53 63:2
21 43 53 63:6     21 543 64:6       21 543 64:2       21 431 651:6
21 431 651:2      21 31 6541:3      321 64 65:6       31 32 54 64:3
31 32 64 65:3     21 63 64 65:6     32 64 65:6        63 64 65:6
64 65:6           32 54 64:6        32 54 64:3        21 543:5
43 65:6           543:5             65:6              :6
"""


class Algorithm(NamedTuple):
    """One wiring of the operators, counted from 0. A modulator has a higher number than the operator that it feeds."""

    inputs: tuple[tuple[int, ...], ...]
    carriers: tuple[int, ...]
    loop: tuple[int, ...]  # the last one feeds the first

    def feedback(self, setting: int) -> float:
        """The factor on the mean of the loop's last two outputs."""
        # The instrument turns carriers down before it feeds them back; a quarter is what Dexed takes for that.
        return 2.0 ** (setting - 8) / (4 if self.loop[-1] in self.carriers else 1) if setting else 0.0


def _read(text: str) -> tuple[Algorithm, ...]:
    algorithms = []
    links: list[tuple[int, int]] = []
    for word in text.split():
        chain, _, loop = word.partition(":")
        links += pairwise(int(digit) - 1 for digit in chain)
        if loop:
            inputs = tuple(tuple(a for a, b in links if b == operator) for operator in range(6))
            carriers = tuple(operator for operator in range(6) if all(a != operator for a, _ in links))
            algorithms.append(Algorithm(inputs, carriers, tuple(int(digit) - 1 for digit in loop)))
            links = []
    return tuple(algorithms)


ALGORITHMS = _read(_WIRING)
