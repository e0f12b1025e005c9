"""Yamaha DX7s."""

from receiver.devices.yamaha_dx7s.firmware import Dx7s

FIRMWARE = Dx7s
