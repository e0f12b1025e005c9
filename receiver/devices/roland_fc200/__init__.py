"""Roland FC-200, a foot controller."""

from receiver.devices.roland_fc200.firmware import FC200

FIRMWARE = FC200
