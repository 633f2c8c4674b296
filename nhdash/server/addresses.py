"""The addresses by which other computers reach this one."""

import contextlib
import ipaddress
import re
import socket
import sys
from pathlib import Path

import psutil

_ROUTES = Path("/proc/net/route")
# Containers, virtual machines and VPNs, none of which a phone in the room can reach.
_VIRTUAL = re.compile(
    r"^(docker|br-|veth|virbr|vm|vbox|u?tun|tap|wg|tailscale|zt|ppp|ipsec|cscotun|gpd)"
    r"|vpn|virtual|wireguard|zerotier",
    re.IGNORECASE,
)


def in_url(address: str) -> str:
    """An address as a URL holds it: IPv6 goes in brackets."""
    return f"[{address}]" if ":" in address else address


def is_own_only(host: str) -> bool:
    """Whether a host in a link would lead every other computer back to itself."""
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")
    return address.is_loopback or address.is_unspecified


def own_addresses(family: socket.AddressFamily = socket.AF_INET) -> list[str]:
    """This computer's addresses on networks that are up, the likeliest for a room first.

    That is the one with the default route, unless the route leads into a VPN.
    """
    links, found = psutil.net_if_stats(), []
    routed = _default_route()
    for name, entries in psutil.net_if_addrs().items():
        if name not in links or not links[name].isup:
            continue
        is_default = any(routed in (name, entry.address) for entry in entries)
        for entry in entries:
            # A link-local IPv6 address names its interface, which no browser accepts.
            if entry.family == family and "%" not in entry.address:
                unconfigured = ipaddress.ip_address(entry.address).is_link_local
                rank = unconfigured, bool(_VIRTUAL.search(name)), not is_default
                found.append((rank, entry.address))
    return [address for _, address in sorted(found) if not is_own_only(address)]


def own_hosts(port: int, *families: socket.AddressFamily) -> list[str]:
    """Each HOST:PORT of a server here that listens on loopback, and on these kinds of network."""
    names = ["localhost", "127.0.0.1", "[::1]"]
    names += [in_url(address) for family in families for address in own_addresses(family)]
    if families:
        name = socket.gethostname()
        names += [name, f"{name.split('.')[0]}.local"]
    return [f"{name.lower()}:{port}" for name in names]


def _default_route() -> str | None:
    """The name, or else the IPv4 address, of the interface that has the default route."""
    with contextlib.suppress(OSError):
        if sys.platform == "linux":
            rows = [line.split() for line in _ROUTES.read_text().splitlines()[1:]]
            # The columns used are the interface, the metric and the mask.
            defaults = [(int(row[6]), row[0]) for row in rows if row[7] == "00000000"]
            return min(defaults)[1] if defaults else None
        # Connecting a datagram socket sends nothing: it only has the system choose a route.
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            probe.connect(("203.0.113.1", 9))  # an address reserved for documentation
            return str(probe.getsockname()[0])
    return None
