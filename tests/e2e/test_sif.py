"""The gateway in a PLC's place, with a simulated rack as the master of the line."""

import fcntl
import itertools
import re
import signal
import termios

import pytest
from browser import Browser
from harness import Client, Gateway, free_port, gate485, wait_for
from harness import read_pdu, write_many_pdu, write_pdu
from line import Line, values_pdu
from monitored import get, metrics, status
from sif_rack import Rack, sealed

PV, SV, OUTPUTS = 1010, 1038, 1113


def config(line, device="blocks: [1000, 1100], stale_after: 10min", more=""):
    return f"""
        listeners:
          - address: 127.0.0.1:@PORT@
          {more}
        buses:
          - name: rack
            port: {line.path}
            baud: 57600
            protocol: sif
            devices:
              - {{unit: 9, name: zones, {device}}}
              - {{unit: 10, read_only: true, {device}}}
        """


def started(gateway, cleanup, text):
    running = gateway(text)
    running.wait_for_log("rack: opened")
    return running, cleanup(Client(running.port))


def change(ask, block, address, item, value):
    """The documented steps for changing a setting. It yields before each request."""

    def until(request, reply=None):
        yield
        while (got := ask(request))[0] & 0x80 or reply not in (None, got):
            yield

    while True:
        yield from until(write_many_pdu(block + 5, [0, 2]))
        yield from until(read_pdu(block + 6), values_pdu(0))
        yield from until(write_pdu(address, value))
        yield from until(write_many_pdu(block + 5, [item, 3]))
        yield from until(read_pdu(block + 6), values_pdu(0))
        yield
        if ask(read_pdu(address)) == values_pdu(value):
            return


def run_beside(rack, steps, before_frame=lambda: None):
    """Takes one of a client's steps before each of the rack's frames, until they end."""
    ended = []

    def step():
        if next(steps, "end"):
            ended.append(True)
        before_frame()

    rack.before_frame = step
    for _ in range(20):
        rack.cycle()
        if ended:
            rack.before_frame = lambda: None
            return
    pytest.fail("the change never ended")


@pytest.mark.parametrize("echo", [False, True])
def test_clients_read_a_moving_pv_and_change_settings(gateway, line, cleanup, echo):
    running, client = started(gateway, cleanup, config(line))
    rack = Rack(line, echo)
    assert client.ask(9, read_pdu(PV)) == b"\x83\x0b"
    assert line.is_silent()
    assert line.baud() == 57600
    for pv in range(251, 256):
        rack.cycle()
        assert client.read(9, PV) == [pv]
    assert client.read(9, 1030, 56) == rack.qtc1.settings
    assert client.read(9, 1110, 4) == [0, 0x00F0, 5, 5]

    wanted = rack.qtc1.settings.copy()
    wanted[SV - 1030] = 700
    run_beside(rack, change(lambda pdu: client.ask(9, pdu), 1000, SV, 6, 700))
    run_beside(rack, change(lambda pdu: client.ask(9, pdu), 1100, OUTPUTS, 3, 0xAAAA))
    assert (rack.qtc1.settings, rack.qdm1.settings) == (wanted, [0xAAAA])
    running.wait_for_log("zones: the module at D1100 has published its settings")


class Restartable:
    def __init__(self, folder, line):
        self.folder, self.line = folder, line
        self.start()

    def start(self):
        self.gateway = Gateway.from_config(self.folder, config(self.line), ready="rack: opened")
        self.client = Client(self.gateway.port)

    def stop(self, how):
        self.client.socket.close()
        assert self.gateway.stop(how) == (-how if how == signal.SIGKILL else 0)
        # A real port stops being exclusive when its user ends. The test holds this one open.
        fcntl.ioctl(self.line.slave, termios.TIOCNXCL)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop(signal.SIGTERM)


def test_a_restart_at_any_step_of_the_handshake_loses_no_setting(tmp_path, line, cleanup):
    daemon = cleanup(Restartable(tmp_path, line))
    rack = Rack(line)
    for step in itertools.count():
        rack.cycle()
        before = rack.qtc1.settings.copy()
        after = before.copy()
        after[SV - 1030] = 700 + step
        frames = itertools.count()

        def before_frame():
            assert rack.qtc1.settings in (before, after)
            if next(frames) == step:
                daemon.stop(signal.SIGKILL)
                daemon.start()

        # With item 0 the module takes every setting, so any wrong register would show.
        steps = change(lambda pdu: daemon.client.ask(9, pdu), 1000, SV, 0, 700 + step)
        run_beside(rack, steps, before_frame)
        assert (rack.qtc1.settings, rack.qdm1.settings) == (after, [5])
        if next(frames) <= step:
            break
    assert step > 20


def test_a_silent_master_and_a_lost_link_give_0b(gateway, line, cleanup):
    running, client = started(gateway, cleanup, config(line, "blocks: [1000, 1100], "
                                                       "stale_after: 1s"))
    rack = Rack(line)

    def read_after_a_cycle(address):
        rack.cycle()
        return client.ask(9, read_pdu(address))

    wait_for(lambda: read_after_a_cycle(OUTPUTS) == values_pdu(5))
    rack.qdm1.linked = False
    assert read_after_a_cycle(OUTPUTS) == b"\x83\x0b"
    running.wait_for_log("the module at D1100 has lost its link")

    wait_for(lambda: client.ask(9, read_pdu(PV)) == b"\x83\x0b")
    running.wait_for_log("zones has written nothing to station 0 for 1s")
    rack.qdm1.linked = True
    rack.qdm1.settings = [6]
    wait_for(lambda: read_after_a_cycle(OUTPUTS) == values_pdu(6))


def test_an_unplugged_adapter_is_opened_again(gateway, line, cleanup):
    running, client = started(gateway, cleanup, config(line))
    rack = Rack(line)
    rack.cycle()
    client.ask(9, write_pdu(SV, 700))
    assert client.ask(9, write_many_pdu(1005, [6, 1]))[0] == 0x10
    line.unplug()
    wait_for(lambda: client.ask(9, read_pdu(PV)) == b"\x83\x0a")

    rack.line = cleanup(Line(line.path))
    running.wait_for_log("rack: opened", 2)
    assert client.ask(9, read_pdu(PV)) == b"\x83\x0b"
    rack.cycle(2)
    assert client.read(9, PV) == [253]
    assert client.read(9, SV) == [601] == rack.qtc1.settings[8:9], "a write must not run late"


def test_access_rules_apply(gateway, line, cleanup):
    port = free_port()
    more = f"- {{address: '127.0.0.1:{port}', read_only: true}}"
    _, client = started(gateway, cleanup, config(line, more=more))
    viewer = cleanup(Client(port))
    Rack(line).cycle()
    for who, unit in (viewer, 9), (client, 10):
        assert who.ask(unit, write_pdu(SV, 1)) == b"\x86\x01"
        assert who.ask(unit, write_many_pdu(1005, [0, 1])) == b"\x90\x01"
        assert who.read(unit, SV) == [601]
    assert client.read(9, 1006) == [0]


def test_a_reload_adds_a_module_and_keeps_a_request_in_progress(gateway, line, cleanup):
    running, client = started(gateway, cleanup, config(line, "blocks: [1000], stale_after: 10min"))
    rack = Rack(line)
    rack.qdm1.start = 1200
    rack.cycle()
    running.wait_for_log("refused a read of D1200")
    client.ask(9, write_pdu(SV, 700))
    client.ask(9, write_many_pdu(1005, [6, 1]))

    running.config.write_text(running.config.read_text().replace("[1000]", "[1000, 1200]"))
    running.process.send_signal(signal.SIGHUP)
    running.wait_for_log("reloaded")
    rack.cycle()
    assert (rack.qtc1.settings[8], rack.qtc1.publications) == (700, 1)
    assert client.read(9, 1213) == [5]


def test_the_commands_in_the_manual_change_a_setting(gateway, line, cleanup):
    running, _ = started(gateway, cleanup, config(line))
    rack = Rack(line)

    def command(verb, *words):
        result = gate485(verb, "--config", running.config, "zones", *words)
        return result.stdout + result.stderr

    assert re.search("zones D1038: .* the module is silent", command("read", SV))
    rack.cycle()
    assert command("write", 1005, 0, 2) == "wrote 0 2 to zones D1005-D1006\n"
    assert "transferring its settings" in command("write", SV, 650)
    rack.cycle()
    command("write", SV, 650)
    command("write", 1005, 6, 3)
    rack.cycle()
    assert rack.qtc1.settings[8] == 650
    assert command("read", SV) == "D1038  650 (0x028A)\n"


def test_the_monitor_shows_the_rack(gateway, line, cleanup, tmp_path):
    monitor = free_port()
    text = config(line) + f"monitor: {{address: '127.0.0.1:{monitor}'}}"
    running, _ = started(gateway, cleanup, text)

    def hints():
        return {hint["kind"]: hint["text"] for hint in status(monitor)["hints"]}

    line.send(sealed(b"\x05", b"01FFQR0D0010000A") * 3)
    assert "station number (`address` is 0)" in wait_for(hints)["garbage"]

    rack = Rack(line)
    rack.cycle()
    rack.qdm1.linked = False
    rack.cycle()
    (bus,) = status(monitor)["buses"]
    (device,) = bus["devices"]
    assert (bus["protocol"], device["state"], device["other_units"]) == ("sif", "online", [10])
    assert bus["load"] > 0 and bus["sends"] == device["replies"] == 17
    assert device["modules"] == [
        {"block": 1000, "state": "ready"},
        {"block": 1100, "state": "link_down"},
    ]
    assert [(frame["outgoing"], frame["meaning"]) for frame in bus["frames"][-2:]] == [
        (False, "write D1110-D1112 at station 0"),
        (True, "done"),
    ]
    assert "D1100 of zones has lost its link" in hints()["module"]
    assert "D1000 ready, D1100 link_down" in gate485("status", "--config", running.config).stdout

    samples = metrics(monitor)
    labels = 'bus="rack",unit="9",device="zones"'
    assert samples[f"gate485_device_up{{{labels}}}"] == 1
    assert samples[f'gate485_device_module_ready{{{labels},block="1000"}}'] == 1
    assert samples[f'gate485_device_module_ready{{{labels},block="1100"}}'] == 0

    capture = get(monitor, "/capture.pcapng")[1]
    assert capture.count(sealed(b"\x05", b"00FFQR0D0010000A")) == 2
    assert capture.count(b"\x0600FF\r\n") == 13

    page = cleanup(Browser(tmp_path / "browser"))
    page.driver.get(f"http://127.0.0.1:{monitor}/")
    assert wait_for(lambda: page.texts(".chip.module")) == ["D1000 ready", "D1100 link down"]
    assert page.complaints() == []

    for _ in range(3):
        assert rack.fetch(2000, 10) is None
    assert "`blocks`" in hints()["exceptions"]
