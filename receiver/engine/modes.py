"""What acts on whole parts: mode messages, the sensing timeout, and resets."""

from receiver.chart import known
from receiver.chart.model import MODE_ACTIONS, Action, Reset
from receiver.chart.source import weakest
from receiver.engine import notes
from receiver.engine.part import Part
from receiver.engine.state import DeviceState, Pause, Verdict
from receiver.engine.writing import write_all
from receiver.events import Silenced, Source
from receiver.wire.names import listed


def in_words(actions: tuple[Action, ...]) -> str:
    return listed([MODE_ACTIONS[action] for action in actions])


def carry_out(state: DeviceState, part: Part, actions: tuple[Action, ...], why: str, source: Source) -> None:
    """Apply a chart's `does` list to one part. `why` names the cause in the events of the notes that it ends."""
    for action in actions:
        if action == "all-sound-off":
            for note in list(part.notes.values()):
                notes.end(state, part, note, "cut", why, source)
            part.caught.clear()
            state.events.append(Silenced(state.time, part.index))
        elif action == "all-notes-off":
            part.keys_down.clear()
            part.dropped.clear()
            for note in list(part.notes.values()):
                notes.update_holders(state, part, note, why, source, key_down=False)
        elif action == "pedals-up":
            write_all(state, part, {known.HOLD: 0, known.SOSTENUTO: 0}, (why, source))
        elif action == "reset-controllers":
            write_all(state, part, state.chart.controller_reset.values, (why, source))
        elif action == "forget-glide":
            part.glide_from = None
        else:
            write_all(state, part, {known.MONO: int(action == "mono")})


def reset(state: DeviceState, rule: Reset, source: Source) -> Verdict:
    """Return to the power-on state, except for the values that the chart lists."""
    everything = rule.scope == "everything"
    for part in state.parts:
        if everything or part.channel:
            carry_out(state, part, ("all-sound-off", "all-notes-off"), rule.title, source)
            part.last_key = part.glide_from = None
            part.bank_waiting = part.missing_reported = part.drums_by_bank = False
            _restore(state, part, rule)
    if everything:
        _restore(state, None, rule)
        state.drums.clear()
    if rule.pause:
        state.pause = Pause(state.time, rule)
    what = "every parameter returns to its" if everything else "the receiving parts return to their"
    but = "".join(f", but for {state.chart.parameters[name].about}" for name in rule.keeps)
    return "applied", f"{rule.title}: sound stops and {what} initial state{but}", weakest(source, rule.source)


def reset_by_message(state: DeviceState, data: bytes) -> Verdict | None:
    """Carry out the reset whose `message` this is. None if there is none."""
    for rule in state.chart.resets.values():
        head = rule.message
        if head and len(data) == len(head.fixed) + 1 and head.begins(data):
            device = head.device(data)
            if device is None or state.is_addressed(device, state.device_id):
                return reset(state, rule, rule.source)
            return state.wrong_device(device, state.device_id, rule.source)
    return None


def how_to_switch_on(state: DeviceState, part: Part, name: str) -> str:
    """The advice for a message that a receive switch keeps out."""
    about = state.chart.parameters[name].about
    if helper := next((each for each in state.chart.resets.values() if each.values.get(name)), None):
        return f"Send {helper.title} first: it switches {about} on."
    return f"Switch {about} on for part {part.name} first."


def _restore(state: DeviceState, part: Part | None, rule: Reset) -> None:
    initial = state.power_on_state(part.index if part else None)
    macros = [name for name in initial if name in state.macros]
    # Macros go first, since they overwrite other values.
    write_all(
        state,
        part,
        {name: rule.values.get(name, initial[name]) for name in (*macros, *initial) if name not in rule.keeps},
    )
