"""The address at which students reach this machine. It is read from the interfaces, and nothing is contacted."""

import re
from collections.abc import Iterable
from ipaddress import AddressValueError, IPv4Address

import ifaddr

from receiver.errors import InputError

# The interfaces of containers, virtual machines and VPNs, which a classroom's network does not reach.
_VIRTUAL = re.compile(r"^(docker|br-|bridge|veth|virbr|lxc|lxd|u?tun|tap|wg|zt)|tailscale|vmnet|vbox|virtual|vpn", re.I)


def own_addresses() -> list[str]:
    adapters = ifaddr.get_adapters()
    return likeliest_first((each.nice_name, ip.ip) for each in adapters for ip in each.ips if isinstance(ip.ip, str))


def likeliest_first(interfaces: Iterable[tuple[str, str]]) -> list[str]:
    """From each interface's name and IPv4 address. Loopback is left out."""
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
    example = next(iter(own_addresses()), "127.0.0.1")
    raise InputError(f"--host {host}: give the one IPv4 address that students will type, such as {example}")
