"""The command that serves the dashboard."""

import contextlib
import gc
import os
import re
import socket
import threading
import webbrowser
from typing import Annotated

import typer

from nhdash.cli.messages import say
from nhdash.cli.prepare import preparing_in_background
from nhdash.cli.teaching import Lessons
from nhdash.inputs import InputError, check_count, quote

_PORT = 5006
# Each way to listen on every network, with the name by which this computer then reaches itself.
_EVERYWHERE = {"0.0.0.0": "localhost", "": "localhost", "::": "[::1]"}


def serve(
    port: Annotated[
        str | None,
        typer.Option(
            metavar="P", help=f"The port to listen on.  [default: NHDASH_PORT, or {_PORT}]"
        ),
    ] = None,
    address: Annotated[
        str | None,
        typer.Option(metavar="A", help="The address to listen on.  [default: 127.0.0.1]"),
    ] = None,
    share: Annotated[
        bool,
        typer.Option("--share", help="Open it to the room: anyone on your network can use it."),
    ] = False,
    room: Annotated[
        str | None,
        typer.Option(
            metavar="HOST[:PORT]",
            help="Like --share, and give the room this address, where the computer has several.",
        ),
    ] = None,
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
    prepare: Annotated[
        bool, typer.Option("--prepare", help="Run `nhdash prepare` in the background meanwhile.")
    ] = False,
    lessons: Lessons = None,
) -> None:
    """Serve the dashboard, on this computer only unless told otherwise."""
    from nhdash.server.addresses import in_url, is_own_only, own_hosts

    number, share = _port(port), share or room is not None
    room = room if room is not None else os.environ.get("NHDASH_ROOM_HOST") or None
    address = address.strip("[]") if address is not None else _default_address(share, room)
    path = "/" + prefix.strip("/") if prefix.strip("/") else ""
    if not all(letter.isascii() and (letter.isalnum() or letter in "/-_.") for letter in path):
        raise InputError(f"prefix: {quote(prefix)} may hold only letters, digits and / - _ .")
    named = [_host("origin", name) for name in origin or []]
    rooms = _room_hosts(room, address, number) if share else []
    if rooms:
        os.environ["NHDASH_ROOM_HOST"] = rooms[0]

    if lessons:
        os.environ["NHDASH_LESSONS"] = str(lessons)

    gc.disable()  # the libraries make no garbage as they load, and looking for it takes time
    from nhdash.server.run import run_server

    gc.freeze()
    gc.enable()

    def origins() -> list[str]:
        """Asked for each visitor, since a laptop may join the room's network after it starts."""
        if address in _EVERYWHERE:
            return [*own_hosts(number, _family(address)), *rooms, *named]
        return [*own_hosts(number), f"{in_url(address).lower()}:{number}", *rooms, *named]

    def announce() -> None:
        own_url = f"http://{_EVERYWHERE.get(address) or in_url(address)}:{number}{path}/"
        say(f"serving at {own_url}")
        if rooms:
            say(f"share this with the room: http://{rooms[0]}{path}/")
            if address not in _EVERYWHERE and is_own_only(address):
                say("that needs a proxy on this computer: the server listens on no network")
        elif share:
            say("no other computer can reach it: it listens on no network")
        if others := rooms[1:]:
            say(f"if the room cannot reach that, try --room {' or --room '.join(others)}")
        if show:  # a browser in a terminal would not return until it is closed
            threading.Thread(target=webbrowser.open, args=(own_url,), daemon=True).start()

    with contextlib.ExitStack() as at_exit:

        def when_idle() -> None:
            if prepare:
                at_exit.enter_context(preparing_in_background())

        run_server(address, number, origins, path, announce, when_idle)


def _default_address(share: bool, room: str | None) -> str:
    if not share:
        return "127.0.0.1"
    return "::" if room and _host("room", room).startswith("[") else "0.0.0.0"


def _port(port: str | None) -> int:
    if port is not None:
        return check_count("port", port, 1, 65535)
    text = os.environ.get("NHDASH_PORT") or str(_PORT)
    if "://" in text:  # Kubernetes sets this for a service that is named nhdash
        say(f"NHDASH_PORT is {quote(text)}, which is a service's address: using port {_PORT}")
        return _PORT
    return check_count("port (NHDASH_PORT)", text, 1, 65535)


def _host(name: str, text: str) -> str:
    """HOST or HOST:PORT, from either of them or from a URL."""
    host = text.strip().split("://")[-1].rstrip("/").lower()
    if host.count(":") > 1 and not host.startswith("["):
        host = f"[{host}]"
    parts = re.fullmatch(r"(?:\[[\da-f:.]+\]|[\w.*-]+)(?::(\d+))?", host)
    if not parts or int(parts[1] or 0) > 65535:
        raise InputError(f"{name}: {quote(text)} is not HOST or HOST:PORT")
    return host


def _family(address: str) -> socket.AddressFamily:
    return socket.AF_INET6 if address == "::" else socket.AF_INET


def _room_hosts(chosen: str | None, address: str, port: int) -> list[str]:
    """Each HOST:PORT at which the room may find the server, the likeliest first."""
    from nhdash.server.addresses import in_url, is_own_only, own_addresses

    if chosen is None:
        found = own_addresses(_family(address)) if address in _EVERYWHERE else [address]
        return [f"{in_url(each)}:{port}" for each in found if not is_own_only(each)]
    host = _host("room", chosen)
    return [host if re.search(r":\d+$", host) else f"{host}:{port}"]
