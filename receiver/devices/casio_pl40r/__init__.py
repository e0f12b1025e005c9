"""Casio PL-40R."""

from receiver.devices.casio_pl40r.firmware import Casio

FIRMWARE = Casio
