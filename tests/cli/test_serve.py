import os
import queue
import socket
from types import SimpleNamespace

import psutil
import pytest

from nhdash import InputError
from nhdash.cli import serve
from nhdash.server import addresses
from nhdash.server import run as server_module
from nhdash.server.share import share
from tests.serving import Server, fetch, websocket_status
from tests.support import refusal

# Each interface's addresses, in an order that sorts the wrong ones first.
LAPTOP = {
    "lo": ["127.0.0.1", "::1"],
    "eth1": ["169.254.3.4"],
    "eth0": ["10.0.0.5"],
    "wg0": ["10.8.0.2"],
    "docker0": ["172.17.0.1"],
    "wlan0": ["192.168.1.20", "fe80::1%wlan0", "2001:db8::20"],
    "unplugged": ["10.0.0.1"],
}


@pytest.fixture
def laptop(monkeypatch, tmp_path):
    """Made-up interfaces. Call it with those that have a default route, and their metrics."""

    def entry(address):
        family = socket.AF_INET6 if ":" in address else socket.AF_INET
        return SimpleNamespace(family=family, address=address)

    def route(**metrics):
        rows = [f"{name} 00000000 0101A8C0 0003 0 0 {n} 00000000" for name, n in metrics.items()]
        local = "eth0 0000000A 00000000 0001 0 0 0 00FFFFFF"
        (tmp_path / "route").write_text("\n".join(["Iface Destination", local, *rows]))

    links = {name: SimpleNamespace(isup=name != "unplugged") for name in LAPTOP}
    entries = {name: list(map(entry, found)) for name, found in LAPTOP.items()}
    monkeypatch.setattr(psutil, "net_if_stats", lambda: links)
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: entries)
    monkeypatch.setattr(addresses, "_ROUTES", tmp_path / "route")
    route(wlan0=600)
    return route


@pytest.fixture
def started(laptop, monkeypatch, capsys):
    """Runs the command on the made-up laptop, without opening a port."""
    seen = SimpleNamespace(opened=queue.Queue())

    def run_server(address, port, origins, prefix, announce, when_idle):
        announce()
        seen.address, seen.port, seen.origins = address, port, origins()
        seen.said = capsys.readouterr().err

    monkeypatch.setattr(server_module, "run_server", run_server)
    monkeypatch.setattr(serve.webbrowser, "open", seen.opened.put)
    monkeypatch.setenv("NHDASH_ROOM_HOST", "")
    return lambda **flags: serve.serve(**flags) or seen


@pytest.mark.parametrize(
    ("routes", "first"),
    [
        ({"wlan0": 600}, "192.168.1.20"),
        ({"wlan0": 600, "eth0": 100}, "10.0.0.5"),
        ({"wg0": 0}, "10.0.0.5"),
        ({}, "10.0.0.5"),
    ],
)
def test_the_default_routes_address_comes_first_unless_it_is_a_vpns(laptop, routes, first):
    laptop(**routes)
    found = addresses.own_addresses()
    assert (found[0], found[-1], len(found)) == (first, "169.254.3.4", 5)


def test_other_systems_are_asked_for_their_route(laptop, monkeypatch):
    class Probe(socket.socket):
        def connect(self, _):
            pass

        def getsockname(self):
            return "192.168.1.20", 0

    laptop(eth0=0)
    monkeypatch.setattr(addresses, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(socket, "socket", Probe)
    assert addresses.own_addresses()[0] == "192.168.1.20"


def test_share_shows_localhost_and_gives_the_room_the_wifi(started):
    seen = started(port="5100", share=True, show=True)
    assert (seen.address, seen.opened.get(timeout=30)) == ("0.0.0.0", "http://localhost:5100/")
    assert {"192.168.1.20:5100", "10.0.0.5:5100", "localhost:5100"} <= set(seen.origins)
    assert "with the room: http://192.168.1.20:5100/" in seen.said
    assert "--room 10.0.0.5:5100" in seen.said
    for host in ("localhost", "0.0.0.0", "127.0.0.2", "[::]", "[::1]"):
        shared = share(f"http://{host}:5100/", "E=1")
        assert (shared["link"], shared["note"]) == ("http://192.168.1.20:5100/?E=1", "")


@pytest.mark.parametrize(
    ("flags", "address", "room"),
    [
        ({"room": "10.0.0.5"}, "0.0.0.0", "10.0.0.5:5006"),
        ({"room": "http://Lecture.local:80/"}, "0.0.0.0", "lecture.local:80"),
        ({"room": "2001:db8::7"}, "::", "[2001:db8::7]:5006"),
        ({"share": True, "address": "::"}, "::", "[2001:db8::20]:5006"),
        ({"share": True, "address": "[2001:db8::20]"}, "2001:db8::20", "[2001:db8::20]:5006"),
    ],
)
def test_the_rooms_address_can_be_chosen(started, flags, address, room):
    seen = started(**flags)
    assert (seen.address, "proxy" in seen.said) == (address, False)
    assert room in seen.origins
    assert f"with the room: http://{room}/" in seen.said
    assert share("http://localhost:5006/", "E=1")["link"] == f"http://{room}/?E=1"


def test_sharing_on_loopback_says_that_nobody_can_come(started):
    assert "no other computer" in started(share=True, address="127.0.0.1").said
    assert "only on this computer" in share("http://0.0.0.0:5006/", "")["note"]
    assert "needs a proxy" in started(room="10.0.0.5", address="127.0.0.1").said


def test_the_port_that_kubernetes_injects_is_passed_over(started, monkeypatch):
    monkeypatch.setenv("NHDASH_PORT", "tcp://10.96.0.9:80")
    seen = started()
    assert (seen.port, "NHDASH_PORT" in seen.said) == (5006, True)
    monkeypatch.setenv("NHDASH_PORT", "8080")
    assert (started().port, started(port="81").port) == (8080, 81)
    monkeypatch.setenv("NHDASH_PORT", "eighty")
    with pytest.raises(InputError, match="NHDASH_PORT"):
        started()


ORIGINS = "https://secure.test:443", "plain.test", "other.test:8080", "*.wild.test"


@pytest.fixture(scope="module")
def server():
    with Server(environment={"NHDASH_ORIGIN": " ".join(ORIGINS)}) as running:
        yield running


@pytest.mark.slow
def test_serve_is_on_loopback_and_names_a_busy_port(server):
    assert "<title>nhdash</title>" in fetch(server.url)
    sockets = psutil.Process(server.process.pid).net_connections()
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
    assert f"port {server.port}" in refusal("serve", "--port", server.port)


@pytest.mark.parametrize("site", [{}, {"Sec-Fetch-Site": "same-origin"}])
@pytest.mark.parametrize(
    ("origin", "status"),
    [
        ("http://localhost:{port}", 101), ("http://[::1]:{port}", 101), ("http://localhost:1", 403),
        ("https://secure.test", 101), ("http://secure.test", 403),
        ("http://plain.test", 101), ("https://plain.test", 101), ("http://plain.test:81", 403),
        ("http://other.test:8080", 101), ("https://other.test", 403), ("https://a.wild.test", 101),
        ("http://unlisted.test:{port}", 403), ("http://plain.test.evil.test", 403), ("null", 403),
    ],
)  # fmt: skip
def test_only_listed_origins_get_a_websocket_even_if_host_agrees(server, origin, status, site):
    origin = origin.format(port=server.port)
    assert (
        websocket_status(server.port, origin, {"Host": origin.rpartition("/")[2], **site}) == status
    )


def test_sigterm_stops_the_server_by_a_handler_which_is_all_that_pid_1_heeds():
    with Server() as own:
        fetch(f"{own.url}health")
        own.process.terminate()
        assert own.process.wait(30) == os.EX_OK
        assert "Traceback" not in own.log
