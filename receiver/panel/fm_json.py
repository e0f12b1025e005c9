"""An FM voice as the page shows it: its algorithm, and each operator's frequency and level."""

from receiver.panel.history_json import Data
from voices.fm import laws
from voices.fm.algorithms import ALGORITHMS
from voices.fm.commands import Operator, Patch

_ONE_HERTZ = 0.0  # in octaves, where an operator's frequency equals its ratio


def voice(name: str, patch: Patch) -> Data:
    """Operators are numbered from 1. `feedback` leads from the first operator that it names to the second."""
    algorithm = ALGORITHMS[patch.algorithm - 1]
    operators = [
        {
            "frequency": _frequency(operator),
            "level": operator.level if operator.on else 0,
            "into": [target + 1 for target, inputs in enumerate(algorithm.inputs) if index in inputs],
        }
        for index, operator in enumerate(patch.operators)
    ]
    feedback = {"from": algorithm.loop[-1] + 1, "to": algorithm.loop[0] + 1, "amount": patch.feedback}
    return {"name": name, "algorithm": patch.algorithm, "operators": operators, "feedback": feedback}


def _frequency(operator: Operator) -> str:
    frequency = laws.frequency(operator._replace(detune=0), _ONE_HERTZ)
    return f"{frequency:.4g} Hz" if operator.fixed else f"\N{MULTIPLICATION SIGN}{frequency:.4g}"
