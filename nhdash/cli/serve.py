"""Commands that serve the dashboard, and get it ready."""

import os
import socket
from typing import Annotated

import typer

from nhdash.cli.output import progress, say
from nhdash.inputs import InputError, check_count, quote

_EVERYWHERE = ("0.0.0.0", "::", "")


def serve(
    port: Annotated[
        str, typer.Option(metavar="P", envvar="NHDASH_PORT", help="The port to listen on.")
    ] = "5006",
    address: Annotated[
        str | None,
        typer.Option(metavar="A", help="The address to listen on.  [default: 127.0.0.1]"),
    ] = None,
    share: Annotated[
        bool,
        typer.Option("--share", help="Open it to the room: anyone on your network can use it."),
    ] = False,
    origin: Annotated[
        list[str] | None,
        typer.Option(
            metavar="HOST[:PORT]",
            envvar="NHDASH_ORIGIN",
            help="Another name by which browsers reach it. Repeat for more.",
        ),
    ] = None,
    prefix: Annotated[
        str, typer.Option(metavar="PATH", help="Serve under this path, behind a proxy.")
    ] = "",
    show: Annotated[bool, typer.Option("--show", help="Open it in a browser.")] = False,
) -> None:
    """Serve the dashboard, on this computer only unless told otherwise."""
    number = check_count("port", port, 1, 65535)
    address = address if address is not None else "0.0.0.0" if share else "127.0.0.1"
    path = "/" + prefix.strip("/") if prefix.strip("/") else ""
    if not all(letter.isascii() and (letter.isalnum() or letter in "/-_.") for letter in path):
        raise InputError(f"prefix: {quote(prefix)} may hold only letters, digits and / - _ .")
    own = own_addresses() if address in _EVERYWHERE else [address]
    names = ["localhost", "127.0.0.1", *own]
    if address in _EVERYWHERE:
        names += [
            socket.gethostname().lower(),
            f"{socket.gethostname().lower().split('.')[0]}.local",
        ]
    origins = [f"{name}:{number}" for name in names if ":" not in name] + [
        _host(name) for name in origin or []
    ]
    if share and own:
        os.environ["NHDASH_ROOM_HOST"] = f"{own[0]}:{number}"

    from nhdash.views.server import run_server

    def announce() -> None:
        host = "localhost" if address in _EVERYWHERE else address
        say(f"serving at http://{host}:{number}{path}/")
        if share:
            for name in own:
                say(f"share this with the room: http://{name}:{number}{path}/")
            if not own:
                say("this computer is on no network, so nobody else can reach it")

    run_server(address, number, origins, path, show, announce)


def _host(origin: str) -> str:
    host = origin.split("://")[-1].rstrip("/").lower()
    name, _, port = host.partition(":")
    if not name or "/" in host or (":" in host and not port.isdecimal()):
        raise InputError(f"origin: {quote(origin)} is not HOST or HOST:PORT")
    return host


def own_addresses() -> list[str]:
    """This computer's IPv4 addresses on networks that are up, those of virtual ones last."""
    import psutil

    links = psutil.net_if_stats()
    found = [
        (
            name.lower().startswith(("docker", "br-", "veth", "virbr", "vm", "tun", "utun")),
            entry.address,
        )
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if entry.family == socket.AF_INET and name in links and links[name].isup
    ]
    return [address for _, address in sorted(found) if not address.startswith("127.")]


def prepare() -> None:
    """Compile the kernels now, so that no first use has to wait for it."""
    from nhdash.runs.warmup import WARMUPS

    with progress("Compiling", len(WARMUPS)) as advance:
        for done, warm_up in enumerate(WARMUPS, 1):
            warm_up()
            advance(done)
