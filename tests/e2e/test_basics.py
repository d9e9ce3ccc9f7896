"""Framing, routing and the life of the process."""

import signal
import socket
import struct

import pytest
from harness import (
    Client,
    Gateway,
    adu,
    example_frames,
    free_port,
    gate485,
    needs_ipv6,
    read_pdu,
    wait_for,
    write_pdu,
)
from line import Line, Slaves, ascii_frame, rtu, values_pdu


@pytest.fixture
def serve(gateway, line):
    """One bus on `line`, patient enough for a loaded machine."""

    def start(keys="", rest="", **options):
        return gateway(
            f"""
            listeners: [{{address: "127.0.0.1:@PORT@"}}]
            buses: [{{port: {line.path}, baud: 115200, timeout: 20s, {keys}}}]
            {rest}
            """,
            **options,
        )

    return start


def test_help_version_and_bad_usage():
    assert gate485("--version").stdout.startswith("gate485 1.")
    assert "check" in gate485("--help").stdout
    for arguments in [[], ["walk"], ["run"], ["run", "--port", "/dev/x", "--baud", "fast"]]:
        assert gate485(*arguments).returncode == 2, arguments
    assert gate485("run", "--config", "a.yaml", "--baud", "9600").returncode == 2


def test_a_slip_on_the_command_line_gets_its_remedy():
    for typed, said in [
        ("rnu", '"rnu" is not a command; did you mean "run"?'),
        ("run --prot /dev/x", 'run has no flag "--prot"; did you mean "--port"?'),
        ("check --confg=a.yaml", 'check has no flag "--confg"; did you mean "--config"?'),
        ("check -c a.yaml", 'check has no flag "-c"; use --config'),
        ("check a.yaml", '"a.yaml" needs a flag before it: --config'),
        ("check --config", "give --config once, with one value; see `gate485 check --help`"),
        ("run --port a --port b", "give --port once, with one value; see `gate485 run --help`"),
        ("scan", "--port is required; see `gate485 scan --help`"),
    ]:
        result = gate485(*typed.split())
        assert (result.returncode, result.stderr) == (2, f"gate485: {said}\n")


@pytest.mark.parametrize("protocol", ["rtu", "ascii"])
def test_the_manuals_frames_pass_byte_for_byte(serve, line, cleanup, protocol):
    def pdu_of(frame):
        return frame[1:-2] if protocol == "rtu" else bytes.fromhex(frame[3:-4].decode())

    client = cleanup(Client(serve(f"protocol: {protocol}, echo: false").port))
    for what, request, reply in example_frames(protocol):
        client.send(1, pdu_of(request))
        line.expect(request)
        line.send(reply)
        assert client.receive() == pdu_of(reply), what


def test_a_vendor_function_passes_both_ways(serve, line, cleanup):
    client = cleanup(Client(serve("echo: false").port))
    client.send(7, b"\x41\x01\x02")
    line.expect(rtu(7, b"\x41\x01\x02"))
    line.send(rtu(7, b"\x41anything at all"))
    assert client.receive() == b"\x41anything at all"


def test_split_and_pipelined_requests_are_answered_in_order(serve, line, cleanup):
    cleanup(Slaves(line, [1, 2]))
    client = cleanup(Client(serve("units: 1-2").port))
    for byte in adu(1, read_pdu(5), 77):
        client.socket.sendall(bytes([byte]))
    assert client.take(11) == adu(1, values_pdu(1005), 77)

    for n in range(120):
        client.send(n % 3 + 1, read_pdu(n))
    for n in range(120):
        expected = b"\x83\x0a" if n % 3 == 2 else values_pdu(1000 * (n % 3 + 1) + n)
        assert client.receive() == expected


@pytest.mark.parametrize(
    "garbage", [b"GET / HTTP/1.1\r\n\r\n", bytes.fromhex("000100000001 01"), bytes(5) + b"\xff"]
)
def test_garbage_closes_one_connection_and_never_reaches_the_line(serve, line, cleanup, garbage):
    gateway = serve()
    bystander, offender = cleanup(Client(gateway.port)), cleanup(Client(gateway.port))
    offender.socket.sendall(garbage + adu(1, write_pdu(1, 1)))
    assert offender.is_closed()
    gateway.wait_for_log("not MODBUS TCP")
    assert bystander.ask(1, b"\x03\x00") == b"\x83\x03"
    bystander.send(1, read_pdu(0))
    line.expect(rtu(1, read_pdu(0)))
    line.send(rtu(1, values_pdu(9)))
    assert bystander.receive() == values_pdu(9)


@needs_ipv6
def test_ipv4_and_ipv6_listeners_share_a_port(gateway, line, cleanup):
    cleanup(Slaves(line))
    port = gateway(
        f"""
        listeners: [{{address: "127.0.0.1:@PORT@"}}, {{address: "[::1]:@PORT@"}}]
        buses: [{{port: {line.path}, timeout: 20s}}]
        """
    ).port
    clients = [cleanup(Client(port, host)) for host in ["127.0.0.1", "::1"] * 20]
    for n, client in enumerate(clients):
        client.send(1, read_pdu(n))
    assert [client.receive() for client in clients] == [values_pdu(1000 + n) for n in range(40)]


def test_buses_work_in_parallel_with_remapping_and_offsets(gateway, line, tmp_path, cleanup):
    other = cleanup(Line(tmp_path / "other"))
    port = gateway(
        f"""
        listeners: [{{address: "127.0.0.1:@PORT@"}}]
        buses:
          - {{port: {line.path}, timeout: 20s, devices: [{{unit: 255, address: 3}}]}}
          - {{port: {other.path}, timeout: 20s, units: 101-110, unit_offset: 100}}
        """
    ).port
    first, second = cleanup(Client(port)), cleanup(Client(port))
    first.send(255, read_pdu(1))
    line.expect(rtu(3, read_pdu(1)))
    second.send(103, read_pdu(2))
    other.expect(rtu(3, read_pdu(2)))
    other.send(rtu(3, values_pdu(22)))
    assert second.receive() == values_pdu(22)
    line.send(rtu(3, values_pdu(11)))
    assert first.receive() == values_pdu(11)
    assert first.ask(3, read_pdu(1)) == b"\x83\x0a"
    assert first.ask(0, write_pdu(1, 1)) == b"\x86\x0a"


MIXED = "devices: [{unit: 1}, {unit: 2, protocol: ascii, baud: 14400}]"


def test_each_device_gets_its_own_protocol_and_baud_rate(serve, line, cleanup):
    client = cleanup(Client(serve(MIXED).port))
    for unit, frame, baud in [(1, rtu, 115200), (2, ascii_frame, 14400), (1, rtu, 115200)]:
        client.send(unit, read_pdu(0))
        line.expect(frame(unit, read_pdu(0)))
        assert line.baud() == baud
        line.send(frame(unit, values_pdu(unit)))
        assert client.receive() == values_pdu(unit)


def test_a_broadcast_goes_out_once_in_each_protocol(serve, line, cleanup):
    client = cleanup(Client(serve(f"broadcast: reply, {MIXED}").port))
    assert client.ask(0, write_pdu(4, 5)) == write_pdu(4, 5)
    line.expect(rtu(0, write_pdu(4, 5)) + ascii_frame(0, write_pdu(4, 5)))
    assert line.is_silent()


def test_a_request_is_not_sent_after_its_connection_was_reset(serve, line, cleanup):
    gateway = serve("echo: false")
    holder, quitter = cleanup(Client(gateway.port)), Client(gateway.port)
    holder.send(1, read_pdu(0))
    line.expect(rtu(1, read_pdu(0)))
    for n in range(100):
        quitter.send(2, write_pdu(0, n))
    quitter.reset()
    line.send(rtu(1, values_pdu(1)))
    assert holder.receive() == values_pdu(1)
    assert line.is_silent(0.5)


def test_a_half_closed_client_gets_its_replies_but_no_stale_write(serve, line, cleanup):
    client = cleanup(Client(serve("echo: false, queue_timeout: 60s").port))
    client.send(1, read_pdu(0))
    client.send(1, write_pdu(0, 1))
    client.socket.shutdown(socket.SHUT_WR)
    line.expect(rtu(1, read_pdu(0)))
    assert line.is_silent(1.3)
    line.send(rtu(1, values_pdu(1)))
    assert [client.receive(), client.receive()] == [values_pdu(1), b"\x86\x06"]
    assert client.is_closed() and line.is_silent()


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT])
def test_stopping_lets_the_transaction_on_the_wire_finish(serve, line, cleanup, how):
    gateway = serve("echo: false")
    client = cleanup(Client(gateway.port))
    client.send(1, write_pdu(0, 1))
    client.send(2, write_pdu(0, 2))
    line.expect(rtu(1, write_pdu(0, 1)))
    gateway.process.send_signal(how)
    gateway.wait_for_log("stopping")
    line.send(rtu(1, write_pdu(0, 1)))
    assert [client.receive(), client.receive()] == [write_pdu(0, 1), b"\x86\x0a"]
    assert gateway.process.wait(30) == 0
    assert line.is_silent()


def test_trace_shows_each_frame_in_hex(tmp_path, line, cleanup):
    cleanup(Slaves(line))
    port = free_port()
    flags = ["--port", line.path, "--listen", f"127.0.0.1:{port}", "--log-level", "trace"]
    gateway = cleanup(Gateway(tmp_path, ["run", *flags], port))
    assert cleanup(Client(port)).read(1, 0x3E8) == [2000]
    gateway.wait_for_log("> 01 03 03 E8 00 01 04 7A (request, unit-1)")
    gateway.wait_for_log("< 01 03 02 07 D0")


def test_a_client_cannot_flood_the_log(serve, cleanup):
    gateway = serve("units: 1")
    client = cleanup(Client(gateway.port))
    for _ in range(2000):
        assert client.ask(9, write_pdu(0, 0)) == b"\x86\x0a"
    gateway.stop()
    assert 10 < len(gateway.log().splitlines()) < 200


def test_a_log_that_nobody_reads_stalls_neither_service_nor_exit(serve, line, cleanup):
    cleanup(Slaves(line))
    unread, log = map(cleanup, socket.socketpair())
    log.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
    gateway = serve(rest="log: {level: trace}", stderr=log, ready=None)
    wait_for(lambda: b"is ready" in unread.recv(4096, socket.MSG_PEEK))
    client = cleanup(Client(gateway.port))
    for n in range(700):
        assert client.read(1, n) == [1000 + n]
    assert gateway.stop() == 0


def test_a_port_in_use_says_what_to_do_and_is_taken_once_free(serve, line, cleanup):
    cleanup(Slaves(line))
    first, second = serve(), serve()
    second.wait_for_log("is in use by another program; find it with `sudo fuser")
    client = cleanup(Client(second.port))
    assert client.ask(1, read_pdu(0)) == b"\x83\x0a"
    first.stop()
    second.wait_for_log("opened")
    assert client.read(1, 0) == [1000]


def test_an_address_in_use_ends_the_start_with_advice(line):
    with socket.create_server(("127.0.0.1", 0)) as squatter:
        address = "%s:%d" % squatter.getsockname()
        result = gate485("run", "--port", line.path, "--listen", address)
    assert result.returncode == 1
    assert f"cannot listen on {address}" in result.stderr and "shows who has it" in result.stderr


def test_the_reply_carries_any_transaction_id(serve, line, cleanup):
    cleanup(Slaves(line))
    client = cleanup(Client(serve().port))
    client.socket.sendall(adu(1, read_pdu(1), 0xFFFF) + adu(1, read_pdu(2), 0xFFFF))
    assert struct.unpack(">H7xHH7xH", client.take(22)) == (0xFFFF, 1001, 0xFFFF, 1002)
