"""What acts on whole parts: mode messages, the sensing timeout, and resets."""

from receiver.engine import notes
from receiver.engine.chart import MODE_ACTIONS, Reset
from receiver.engine.events import Silenced, Source
from receiver.engine.machine import Machine, Pause, Verdict
from receiver.engine.part import Part


def in_words(actions: tuple[str, ...]) -> str:
    words = [MODE_ACTIONS[action] for action in actions]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def carry_out(machine: Machine, part: Part, actions: tuple[str, ...], why: str, source: Source) -> None:
    """Apply a chart's `does` list to one part. `why` names the cause in the stories of the notes that it touches."""
    for action in actions:
        if action == "all-sound-off":
            for note in list(part.notes.values()):
                notes.end(machine, part, note, "cut", why, source)
            part.caught.clear()
            machine.events.append(Silenced(machine.time, part.index))
        elif action == "all-notes-off":
            part.keys_down.clear()
            for note in list(part.notes.values()):
                notes.regate(machine, part, note, why, source, key_down=False)
        elif action == "pedals-up":
            machine.write_all(part, {"hold": 0, "sostenuto": 0}, (why, source))
        elif action == "reset-controllers":
            machine.write_all(part, machine.chart.controller_reset.values, (why, source))
        else:
            machine.write_all(part, {"mono": int(action == "mono")})


def reset(machine: Machine, rule: Reset, source: Source) -> Verdict:
    """Return to the power-on state, but for the values that the rule lists."""
    everything = rule.scope == "everything"
    for part in machine.parts:
        if everything or part.channel:
            carry_out(machine, part, ("all-sound-off", "all-notes-off"), rule.title, source)
            part.last_key = part.glide_from = None
            part.bank_waiting = False
            _restore(machine, part, rule)
    if everything:
        _restore(machine, None, rule)
        machine.drums.clear()
    if rule.pause:
        machine.pause = Pause(machine.time, rule)
    what = "every parameter returns to its" if everything else "the receiving parts return to their"
    return "applied", f"{rule.title}: sound stops and {what} initial state", source


def _restore(machine: Machine, part: Part | None, rule: Reset) -> None:
    state = machine.power_on_state(part.index if part else None)
    macros = [name for name in state if name in machine.chart.parameters and machine.chart.parameters[name].loads]
    # Macros go first, since they overwrite other values.
    machine.write_all(part, {name: rule.values.get(name, state[name]) for name in (*macros, *state)})
