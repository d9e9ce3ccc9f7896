"""Allow lists, read_only, and the record of who wrote what."""

import os
import pwd
import shutil
import tempfile
from pathlib import Path

import pytest
from harness import (
    BINARY,
    Client,
    Gateway,
    free_port,
    needs_ipv6,
    read_pdu,
    write_many_pdu,
    write_pdu,
)
from line import Line, Slaves, rtu

HARMLESS = [
    "01 0000 0001", "02 0000 0001", "03 0000 0001", "04 0000 0001", "07", "08 0000 1234", "0B",
    "0C", "11", "14 07 06 0001 0000 0001", "18 0000", "2B 0E 01 00",
]  # fmt: skip
CHANGING = [
    "05 0000 FF00", "06 0000 0001", "08 0001 0000", "08 0004 0000", "08 000A 0000",
    "0F 0000 0001 01 01", "10 0000 0001 02 0001", "15 09 06 0001 0000 0001 0001",
    "16 0000 FFFF 0000", "17 0000 0001 0000 0001 02 0001", "2B 0D 00 00", "41 00", "64",
]  # fmt: skip


@pytest.fixture
def serve(gateway, line):
    def start(listener="", bus="", host="127.0.0.1", timeout="20s"):
        return gateway(
            f"""
            listeners: [{{address: "{host}:@PORT@", {listener}}}]
            buses: [{{port: {line.path}, baud: 115200, timeout: {timeout}, echo: false, {bus}}}]
            """,
        )

    return start


def test_only_listed_addresses_get_in(serve, line, cleanup):
    cleanup(Slaves(line))
    running = serve("allow: [127.1.0.0/16, 127.2.0.9]")
    for source in ["127.1.0.1", "127.1.255.254", "127.2.0.9"]:
        assert cleanup(Client(running.port, source=source)).read(1, 1) == [1001]
    for source in ["127.0.0.1", "127.2.0.8"]:
        assert cleanup(Client(running.port, source=source)).is_closed()
        running.wait_for_log(f"refused {source}:")


@needs_ipv6
@pytest.mark.parametrize(
    "allow, admitted",
    [("127.1.0.0/16", "127.1.0.1"), ("::ffff:127.1.0.1", "127.1.0.1"), ("::1", "::1")],
)
def test_a_dual_stack_listener_tells_the_families_apart(serve, line, cleanup, allow, admitted):
    cleanup(Slaves(line))
    port = serve(f'allow: ["{allow}"]', host="[::]").port
    for host, source in [("127.0.0.1", "127.1.0.1"), ("127.0.0.1", "127.0.0.1"), ("::1", "::1")]:
        client = cleanup(Client(port, host, source))
        assert client.read(1, 1) == [1001] if source == admitted else client.is_closed()


def test_a_stranger_cannot_displace_even_a_client_that_never_asked(serve, line, cleanup):
    cleanup(Slaves(line))
    port = serve("allow: [127.1.0.1], max_clients: 1").port
    mute = cleanup(Client(port, source="127.1.0.1"))
    assert cleanup(Client(port, source="127.2.0.1")).is_closed()
    assert mute.read(1, 1) == [1001]


@pytest.mark.parametrize(
    "rule", [{"listener": "read_only: true"}, {"bus": "devices: [{unit: 1, read_only: true}]"}]
)
def test_read_only_passes_exactly_the_functions_that_change_nothing(serve, line, cleanup, rule):
    client = cleanup(Client(serve(**rule).port))
    for request in map(bytes.fromhex, CHANGING):
        assert client.ask(1, request) == bytes([request[0] | 0x80, 1]), request.hex()
    for request in map(bytes.fromhex, HARMLESS):
        client.send(1, request)
        line.expect(rtu(1, request))
        reply = bytes([request[0] | 0x80, 2])
        line.send(rtu(1, reply))
        assert client.receive() == reply


def test_a_read_only_device_leaves_its_neighbours_writable(serve, line, cleanup):
    cleanup(Slaves(line, [1, 2]))
    client = cleanup(Client(serve(bus="units: 1-2, devices: [{unit: 1, read_only: true}]").port))
    assert client.ask(1, write_pdu(1, 7)) == b"\x86\x01"
    assert client.ask(2, write_pdu(1, 7)) == write_pdu(1, 7)


@pytest.mark.parametrize("mode", ["reply", "silent"])
@pytest.mark.parametrize(
    "listener, devices",
    [("read_only: true", "{unit: 1}"), ("", "{unit: 1}, {unit: 2, read_only: true}")],
)
def test_read_only_covers_broadcasts(serve, line, cleanup, listener, devices, mode):
    client = cleanup(Client(serve(listener, f"broadcast: {mode}, devices: [{devices}]").port))
    assert client.ask(0, write_pdu(1, 7)) == b"\x86\x01"
    assert line.is_silent()


def test_refusals_are_logged_at_a_limited_rate(serve, cleanup):
    running = serve("allow: [127.0.0.1], read_only: true")
    client = cleanup(Client(running.port))
    for _ in range(200):
        assert client.ask(1, write_pdu(1, 7)) == b"\x86\x01"
        with Client(running.port, source="127.2.0.1") as stranger:
            assert stranger.is_closed()
    running.stop()
    assert 0 < running.log().count("access is read-only") < 100
    assert 0 < running.log().count("not in the allow list") < 100


@pytest.mark.parametrize(
    "host, keys, warnings",
    [
        ("0.0.0.0", "", 1),
        ("0.0.0.0", "allow: [0.0.0.0/0]", 1),
        ("0.0.0.0", "protocol: udp", 1),
        ("0.0.0.0", "allow: [127.0.0.0/8]", 0),
        ("0.0.0.0", "read_only: true", 0),
        ("127.0.0.1", "", 0),
    ],
)
def test_a_listener_that_anyone_can_write_to_is_pointed_out_once(serve, host, keys, warnings):
    running = serve(keys, host=host)
    assert running.reload()
    assert running.log().count("anyone who can reach") == warnings


def test_a_write_is_logged_with_client_device_registers_and_outcome(serve, line, cleanup):
    running = serve(bus="devices: [{unit: 9, address: 1, name: oven}]")
    client = cleanup(Client(running.port, source="127.1.2.3"))
    who = f"127.1.2.3:{client.socket.getsockname()[1]} to oven (unit 9): "
    for request, reply, logged in [
        (write_pdu(1, 600), write_pdu(1, 600), "write holding 0x0001 = 600: done"),
        (write_many_pdu(16, [1, 2]), b"\x90\x03", "write holding 0x0010-0x0011 = 1 2: refused"),
    ]:
        client.send(9, request)
        line.expect(rtu(1, request))
        line.send(rtu(1, reply))
        assert client.receive() == reply
        running.wait_for_log(who + logged)


def test_a_write_that_nobody_confirms_is_logged_as_such(serve, line, cleanup):
    running = serve(timeout="50ms")
    assert cleanup(Client(running.port)).ask(1, write_pdu(1, 7)) == b"\x86\x0b"
    running.wait_for_log("= 7: sent but not confirmed")


def test_a_write_is_logged_though_its_client_has_gone(serve, line, cleanup):
    running = serve()
    client = Client(running.port)
    client.send(1, write_pdu(1, 7))
    line.expect(rtu(1, write_pdu(1, 7)))
    client.reset()
    line.send(rtu(1, write_pdu(1, 7)))
    running.wait_for_log("= 7: done")


def test_no_write_is_left_out_of_the_log_and_no_read_is_in_it(serve, line, cleanup):
    cleanup(Slaves(line))
    running = serve()
    client = cleanup(Client(running.port))
    for value in range(60):
        client.ask(1, write_pdu(1, value))
        client.ask(1, read_pdu(1))
    running.stop()
    assert running.log().count("(unit 1): ") == running.log().count(": done") == 60


def test_a_port_that_the_user_may_not_open_says_what_to_do(cleanup):
    # The checkout and pytest's folders may be closed to other users.
    folder = Path(cleanup(tempfile.TemporaryDirectory()))
    folder.chmod(0o755)
    line, port = cleanup(Line(folder / "tty")), free_port()
    options = {"command": [shutil.copy(BINARY, folder)]}
    os.fchmod(line.slave, 0)
    advice = "with a udev rule"
    if os.geteuid() == 0:
        shutil.chown(line.path, group="dialout")
        os.fchmod(line.slave, 0o660)
        options |= {"user": "nobody", "group": pwd.getpwnam("nobody").pw_gid, "extra_groups": []}
        advice = "sudo usermod -aG dialout nobody"
    arguments = ["run", "--port", line.path, "--listen", f"127.0.0.1:{port}"]
    running = cleanup(Gateway(folder, arguments, port, **options))
    running.wait_for_log(f"permission denied for {line.path}")
    assert advice in running.log()
    assert cleanup(Client(port)).ask(1, read_pdu(1)) == b"\x83\x0a"
    os.fchmod(line.slave, 0o666)
    running.wait_for_log(f"opened {line.path}")
