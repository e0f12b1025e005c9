"""Roland FP-30, a GS instrument."""

from receiver.devices.roland_fp30.firmware import GS

FIRMWARE = GS
