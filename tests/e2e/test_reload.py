"""SIGHUP: what changes, and what must not notice."""

import signal
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import Client, Gateway, free_port, read_pdu, wait_for, write_pdu
from line import Line, Slaves, rtu, values_pdu


def config(line, listener="", bus="", listeners="", buses=""):
    return f"""
        listeners: [{{address: "127.0.0.1:@PORT@", {listener}}}, {listeners}]
        buses: [{{port: {line.path}, timeout: 20s, echo: false, units: 1-9, {bus}}}, {buses}]
        """


@pytest.fixture
def other(tmp_path, cleanup):
    return cleanup(Line(tmp_path / "other"))


def test_an_unchanged_bus_misses_no_transaction(gateway, line, other, cleanup):
    slaves = cleanup(Slaves(line))
    running = gateway(config(line, bus="baud: 115200"))
    client = cleanup(Client(running.port))

    def reload_often():
        for baud in [9600, 19200] * 5:
            second = f"{{port: {other.path}, baud: {baud}, units: 10-19}}"
            assert running.reload(config(line, bus="baud: 115200", buses=second))

    with ThreadPoolExecutor() as pool:
        reloads = pool.submit(reload_often)
        count = 0
        while not reloads.done():
            count += 1
            assert client.ask(1, write_pdu(5, count)) == write_pdu(5, count)
            assert client.read(1, 5) == [count]
        reloads.result()
    assert [seen[3] for seen in slaves.seen if seen[1] == 6] == list(range(1, count + 1))
    assert running.log().count(f"opened {line.path}") == 1


def test_requests_on_the_wire_and_in_the_queue_are_answered(gateway, line, cleanup):
    running = gateway(config(line, bus="queue_timeout: 20s"))
    client = cleanup(Client(running.port))
    client.send(1, read_pdu(1))
    client.send(2, read_pdu(2))
    line.expect(rtu(1, read_pdu(1)))
    assert running.reload(config(line, bus="queue_timeout: 20s, name: renamed, retries: 0"))
    line.send(rtu(1, values_pdu(11)))
    line.expect(rtu(2, read_pdu(2)))
    line.send(rtu(2, values_pdu(22)))
    assert [client.receive(), client.receive()] == [values_pdu(11), values_pdu(22)]


def test_a_changed_bus_finishes_its_transaction_before_it_reopens(gateway, line, cleanup):
    running = gateway(config(line, bus="baud: 9600"))
    client = cleanup(Client(running.port))
    client.send(1, write_pdu(1, 7))
    line.expect(rtu(1, write_pdu(1, 7)))
    assert running.reload(config(line, bus="baud: 19200"))
    assert line.baud() == 9600
    line.send(rtu(1, write_pdu(1, 7)))
    assert client.receive() == write_pdu(1, 7)
    client.send(1, read_pdu(1))
    line.expect(rtu(1, read_pdu(1)))
    assert line.baud() == 19200
    line.send(rtu(1, values_pdu(7)))
    assert client.receive() == values_pdu(7)


def test_a_connection_follows_buses_that_come_and_go(gateway, line, other, cleanup):
    cleanup(Slaves(other, [10]))
    running = gateway(config(line))
    client = cleanup(Client(running.port))
    assert client.ask(10, read_pdu(1)) == b"\x83\x0a"
    assert running.reload(config(line, buses=f"{{port: {other.path}, timeout: 20s, units: 10}}"))
    assert client.read(10, 1) == [10001]
    assert running.reload(config(line))
    assert client.ask(10, read_pdu(1)) == b"\x83\x0a"


def test_a_remapped_unit_is_not_served_from_the_old_devices_cache(gateway, line, cleanup):
    def mapped_to(address):
        cache = "[{table: holding, range: 0-9, max_age: 60s}]"
        return config(line, bus=f"devices: [{{unit: 50, address: {address}, cache: {cache}}}]")

    cleanup(Slaves(line, [21, 22]))
    running = gateway(mapped_to(21))
    client = cleanup(Client(running.port))
    assert client.read(50, 1) == [21001]
    assert running.reload(mapped_to(22))
    assert client.read(50, 1) == [22001]


@pytest.mark.parametrize(
    "rule", [{"listener": "read_only: true"}, {"bus": "devices: [{unit: 1, read_only: true}]"}]
)
def test_read_only_reaches_an_open_connection_and_leaves_it(gateway, line, cleanup, rule):
    cleanup(Slaves(line))
    running = gateway(config(line))
    client = cleanup(Client(running.port))
    assert client.ask(1, write_pdu(1, 7)) == write_pdu(1, 7)
    assert running.reload(config(line, **rule))
    assert client.ask(1, write_pdu(1, 8)) == b"\x86\x01"
    assert client.read(1, 1) == [7]
    assert running.reload(config(line))
    assert client.ask(1, write_pdu(1, 9)) == write_pdu(1, 9)


def test_a_client_no_longer_allowed_is_closed_and_its_queued_write_dropped(gateway, line, cleanup):
    running = gateway(config(line))
    stays = cleanup(Client(running.port, source="127.0.1.1"))
    leaves = cleanup(Client(running.port, source="127.0.2.1"))
    stays.send(1, read_pdu(1))
    line.expect(rtu(1, read_pdu(1)))
    leaves.send(2, write_pdu(1, 7))
    assert running.reload(config(line, "allow: [127.0.1.0/24]"))
    assert leaves.is_closed()
    line.send(rtu(1, values_pdu(11)))
    assert stays.receive() == values_pdu(11)
    assert line.is_silent()


def test_listeners_come_and_go(gateway, line, cleanup):
    cleanup(Slaves(line))
    running, port = gateway(config(line)), free_port()
    first = cleanup(Client(running.port))
    assert running.reload(config(line, listeners=f'{{address: "127.0.0.1:{port}"}}'))
    second = cleanup(Client(port))
    assert second.read(1, 1) == [1001]
    assert running.reload(config(line))
    assert second.is_closed()
    with pytest.raises(ConnectionRefusedError):
        Client(port)
    assert first.read(1, 1) == [1001]


@pytest.mark.parametrize("fault", ["misspelt", "empty", "missing", "address in use"])
def test_a_file_that_cannot_be_used_is_logged_and_changes_nothing(gateway, line, cleanup, fault):
    cleanup(Slaves(line))
    spare = free_port()
    running = gateway(config(line, listeners=f'{{address: "127.0.0.1:{spare}"}}'))
    client = cleanup(Client(spare))
    taken = cleanup(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
    text, logged = {
        "misspelt": (config(line, "read_only: true", "buad: 1200"), f"{running.config}:3: "),
        "empty": ("", "no bus"),
        "missing": (None, str(running.config)),
        "address in use": (
            config(line, "read_only: true", "baud: 1200", f'{{address: "127.0.0.1:{taken}"}}'),
            f"cannot listen on 127.0.0.1:{taken}",
        ),
    }[fault]
    running.config.unlink()
    assert not running.reload(text)
    assert logged in running.log()
    for each in [client, cleanup(Client(spare)), cleanup(Client(running.port))]:
        assert each.ask(1, write_pdu(1, 7)) == write_pdu(1, 7)
    assert line.baud() == 9600
    assert running.reload(config(line))


def test_the_last_of_many_signals_is_not_lost(gateway, line):
    running = gateway(config(line))
    for baud in [1200, 2400, 4800] * 10 + [19200]:
        draft = running.config.with_suffix(".new")
        draft.write_text(config(line, bus=f"baud: {baud}").replace("@PORT@", str(running.port)))
        draft.replace(running.config)
        running.process.send_signal(signal.SIGHUP)
    wait_for(lambda: line.baud() == 19200, "the last baud rate")


def test_a_gateway_without_a_file_says_so_and_goes_on(tmp_path, line, cleanup):
    port = free_port()
    arguments = ["run", "--port", line.path, "--listen", f"127.0.0.1:{port}"]
    running = cleanup(Gateway(tmp_path, arguments, port))
    running.process.send_signal(signal.SIGHUP)
    running.wait_for_log("nothing to reload")
    assert cleanup(Client(port)).ask(0, read_pdu(1)) == b"\x83\x0a"
