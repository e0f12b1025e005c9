"""Where the panel listens. The address for students is read from the interfaces, and nothing is contacted."""

import errno
import os
import re
import socket
from collections.abc import Iterable
from ipaddress import AddressValueError, IPv4Address

import ifaddr

from receiver.errors import InputError

HOST = "127.0.0.1"  # the teacher's page is served here
USUAL_PORT = 8440
# The interfaces of containers, virtual machines and VPNs, which a classroom's network does not reach.
_VIRTUAL = re.compile(r"^(docker|br-|bridge|veth|virbr|lxc|lxd|u?tun|tap|wg|zt)|tailscale|vmnet|vbox|virtual|vpn", re.I)


def listen(port: int | None, host: str = HOST) -> socket.socket:
    """A listening socket. With no `port`: the usual one, so that an open page finds a restarted panel, or else any."""
    try:
        listener = socket.create_server((host, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return listen(0, host)
        reason = os.strerror(error.errno) if error.errno else error
        is_foreign = error.errno == errno.EADDRNOTAVAIL
        advice = "--host takes one of this machine's addresses" if is_foreign else "--http 0 picks a free port"
        raise InputError(f"cannot serve on {host}:{port}: {reason}; {advice}") from error
    # Its connections inherit this, and asyncio does not set it on them. Without it, a note waits until the frame
    # before it has been acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def listen_for_students(host: str, teacher_port: int) -> socket.socket:
    """The second socket of `--share`. It has the teacher's port, unless it has the teacher's address."""
    return listen(0 if host == HOST else teacher_port, host)


def own_addresses() -> list[str]:
    """This machine's IPv4 addresses, the likeliest first."""
    adapters = ifaddr.get_adapters()
    return likeliest_first((each.nice_name, ip.ip) for each in adapters for ip in each.ips if isinstance(ip.ip, str))


def likeliest_first(interfaces: Iterable[tuple[str, str]]) -> list[str]:
    """The addresses of these (name, address) pairs without loopback. One that a class may reach comes first."""
    ranks = {}
    for name, text in interfaces:
        address = IPv4Address(text)
        if not address.is_loopback:
            ranks[text] = (bool(_VIRTUAL.search(name)), address.is_link_local, not address.is_private)
    return sorted(ranks, key=ranks.__getitem__)


def choose_addresses(host: str | None) -> list[str]:
    """The address to share on, followed by the others that might be right. `host` is that of `--host`."""
    if host is None:
        if addresses := own_addresses():
            return addresses
        raise InputError("--share: this machine is on no network; join one, or try it alone with --host 127.0.0.1")
    try:
        if not IPv4Address(host).is_unspecified:
            return [host]
    except AddressValueError:
        pass
    example = next(iter(own_addresses()), HOST)
    raise InputError(f"--host {host}: give the one IPv4 address that students will type, such as {example}")
