"""The performer of a device that keeps its sounds in its own memory."""

from receiver.devices.yamaha_dx7s import performer
from receiver.instrument import Receiver


def FmPerformer(receiver: Receiver) -> performer.FmPerformer:
    made: performer.FmPerformer = receiver.firmware.performer()
    return made
