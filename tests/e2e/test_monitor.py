"""The monitor's routes, as Prometheus, Wireshark and scripts use them."""

import json
import os
import re
import socket
import time

import pytest
from harness import DEADLINE, ROOT, Client, Gateway, free_port, gate485, read_pdu, wait_for
from line import Line, Slaves, rtu, values_pdu
from monitored import get, metrics, monitored_config, status, tool

MANUAL = (ROOT / "docs/monitoring.md").read_text()
ALERTS = ROOT / "config/examples/prometheus-alerts.yml"


@pytest.fixture
def monitor():
    return free_port()


@pytest.fixture
def served(gateway, line, monitor, cleanup):
    """A gateway whose oven answers, and which has a client."""
    running = gateway(monitored_config(line.path, monitor, bus="name: ovens, timeout: 10s"))
    running.slaves = cleanup(Slaves(line))
    running.client = cleanup(Client(running.port))
    assert running.client.read(1, 5) == [1005]
    return running


def members(value):
    if isinstance(value, dict):
        return set(value).union(*map(members, value.values()))
    return set().union(*map(members, value)) if isinstance(value, list) else set()


def test_metrics_and_json_count_what_happened_and_are_as_documented(
    gateway, line, monitor, cleanup
):
    devices = r"""[{unit: 1, name: 'a"b\c 炉', profile: shinko-bcx2, protocol: rtu, timeout: 10s,
                    cache: [{range: 0x100-0x101, max_age: 60s}]}, {unit: 2, timeout: 20ms}]"""
    running = gateway(monitored_config(line.path, monitor, devices))
    cleanup(Slaves(line))
    client = cleanup(Client(running.port))
    assert [client.read(1, 0x100) for _ in range(3)] == [[1256]] * 3
    assert client.ask(2, read_pdu(0)) == b"\x83\x0b"
    assert client.ask(9, read_pdu(0)) == b"\x83\x0a"

    text = get(monitor, "/metrics")[1]
    assert tool("promtool", "check", "metrics", input=text) == ""
    seen = metrics(monitor)
    oven, dead = r'bus="ovens",unit="1",device="a\"b\\c 炉"', 'bus="ovens",unit="2",device="unit-2"'
    expected = {
        f"gate485_device_up{{{oven}}}": 1,
        f"gate485_device_requests_total{{{oven}}}": 3,
        f"gate485_device_cache_hits_total{{{oven}}}": 2,
        f"gate485_device_up{{{dead}}}": 0,
        f'gate485_device_errors_total{{{dead},kind="timeout"}}': 3,
        'gate485_bus_sends_total{bus="ovens"}': 4,
        'gate485_hint{bus="ovens",kind="silent"}': 1,
        'gate485_hint{bus="",kind="no_route"}': 1,
    }
    assert {name: seen.get(name) for name in expected} == expected
    names = set(re.findall(r"^# TYPE (\S+)", text.decode(), re.M))
    assert names == set(re.findall(r"^\| `(gate485_\w+)`", MANUAL, re.M))
    assert set(re.findall(r"gate485_\w+", ALERTS.read_text())) <= names

    report = status(monitor)
    first, second = report["buses"][0]["devices"]
    assert (first["name"], first["state"], second["state"]) == ('a"b\\c 炉', "online", "offline")
    assert [(point["name"], point["value"]) for point in first["points"]] == [("pv", 1256)]
    assert [(each["name"], each["requests"]) for each in report["clients"]] == [
        ("%s:%d" % client.socket.getsockname(), 5)
    ]
    assert members(report) <= set(re.findall(r"`(\w+)`", MANUAL))


def test_the_alert_rules_fire_for_a_dead_device_but_not_behind_a_dead_port(tmp_path):
    def device(bus):
        return f'gate485_device_up{{instance="g",bus="{bus}",device="d"}}'

    series = {device("a"): 0, 'gate485_bus_up{instance="g",bus="a"}': 1,
              device("b"): 0, 'gate485_bus_up{instance="g",bus="b"}': 0}
    for bus, online in ("a", 0), ("c", 1):
        series[device(bus)] = online
        series[f'gate485_device_module_ready{{instance="g",bus="{bus}",device="d",block="0"}}'] = 0
    firing = 'count by (alertname, bus) (ALERTS{alertstate="firing"})'
    expected = ['{alertname="Gate485DeviceOffline",bus="a"}',
                '{alertname="Gate485ModuleLost",bus="c"}',
                '{alertname="Gate485PortDown",bus="b"}']
    case = {
        "interval": "1m",
        "input_series": [{"series": s, "values": f"{n}+0x5"} for s, n in series.items()],
        "promql_expr_test": [{"expr": firing, "eval_time": "4m",
                              "exp_samples": [{"labels": e, "value": 1} for e in expected]}],
    }
    (tmp_path / "case.yml").write_text(json.dumps({"rule_files": [str(ALERTS)], "tests": [case]}))
    tool("promtool", "check", "rules", ALERTS)
    tool("promtool", "test", "rules", tmp_path / "case.yml")


def test_wireshark_reads_the_capture_of_two_buses(gateway, line, monitor, cleanup, tmp_path):
    other = cleanup(Line(tmp_path / "other"))
    running = gateway(f"""
        listeners: [{{address: "127.0.0.1:@PORT@"}}]
        monitor: {{address: "127.0.0.1:{monitor}"}}
        buses:
          - {{name: ovens, port: {line.path}, units: 1, timeout: 20s}}
          - {{name: tanks, port: {other.path}, units: 2, timeout: 20s}}
    """)
    client = cleanup(Client(running.port))
    began = time.time()
    for unit, far_end, noise in [(2, other, b""), (1, line, b"\xfa\xfb\xfc")]:
        client.send(unit, read_pdu(0x100))
        far_end.expect(rtu(unit, read_pdu(0x100)))
        far_end.send(noise + rtu(unit, values_pdu(600 + unit)))
        assert client.receive() == values_pdu(600 + unit)

    (tmp_path / "capture").write_bytes(get(monitor, "/capture.pcapng")[1])
    fields = """frame.time_epoch frame.interface_name frame.packet_flags_direction frame.comment
        mbrtu.unit_id modbus.reference_num modbus.regval_uint16 data.data""".split()
    printed = tool("tshark", "-nr", tmp_path / "capture", "-Tfields", *(f"-e{f}" for f in fields))
    rows = [row.split("\t") for row in printed.splitlines()]
    assert [[bus, int(direction, 0), *rest] for _, bus, direction, *rest in rows] == [
        ["tanks", 2, "request", "2", "256", "", ""],
        ["tanks", 1, "reply", "2", "", "602", ""],
        ["ovens", 2, "request", "1", "256", "", ""],
        ["ovens", 1, "noise", "", "", "", "fafbfc"],
        ["ovens", 1, "reply", "1", "", "601", ""],
    ]
    times = [began - 1, *(float(row[0]) for row in rows), time.time() + 1]
    assert times == sorted(times)


def test_every_documented_route_answers_and_sends_nothing_on_the_line(served, monitor):
    routes = re.findall(r"^\| `(/\S*)` \|", MANUAL, re.M)
    assert len(routes) == 6
    for route in routes:
        code, body = get(monitor, route + "?any=thing")
        assert code == 200 and body
        assert get(monitor, route, "HEAD") == (200, b"")
        assert get(monitor, route, "POST")[0] == 405
    assert get(monitor, "/missing")[0] == 404
    assert served.client.read(1, 6) == [1006]
    assert served.slaves.seen == [(1, 3, 5, 1), (1, 3, 6, 1)]


def exchange(port, *pieces):
    with socket.create_connection(("127.0.0.1", port), DEADLINE) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for piece in pieces:
            connection.sendall(piece)
            time.sleep(0.002)
        return connection.makefile("rb").read()


def test_odd_and_oversized_requests_get_a_plain_answer(served, monitor):
    long = b"GET / HTTP/1.1\r\nCookie: " + b"a" * 20000 + b"\r\n\r\n"
    assert exchange(monitor, long).startswith(b"HTTP/1.1 431 ")
    assert exchange(monitor, b"\x16\x03\x01 not HTTP\r\n\r\n").startswith(b"HTTP/1.1 400 ")
    bytewise = [bytes([byte]) for byte in b"GET /api/status HTTP/1.0\r\nA: b\r\n\r\n"]
    assert json.loads(exchange(monitor, *bytewise).split(b"\r\n\r\n")[1])["healthy"]


def test_slow_clients_are_closed_and_keep_nobody_out(served, monitor, cleanup):
    def descriptors():
        return len(os.listdir(f"/proc/{served.process.pid}/fd"))

    before = descriptors()
    slow = [cleanup(Client(monitor)) for _ in range(100)]
    slow[-1].socket.sendall(b"GET / HTTP/1.1\r\nHost")
    assert get(monitor, "/healthz") == (200, b"ok\n")
    assert descriptors() <= before + 16
    assert served.client.read(1, 6) == [1006]
    assert all(each.is_closed() for each in slow)


def test_a_reload_moves_stops_and_starts_the_monitor(served, line, monitor, cleanup):
    def reload(port):
        return served.reload(monitored_config(line.path, port, bus="name: ovens, timeout: 10s"))

    def frames(port):
        return [frame["meaning"] for frame in status(port)["buses"][0]["frames"]]

    moved = free_port()
    lingering = cleanup(Client(monitor))
    assert reload(moved)
    assert frames(moved) == ["read holding 0x0005", "1005"]
    assert lingering.is_closed()

    with socket.create_server(("127.0.0.1", monitor)):  # which the gateway has let go of
        assert not reload(monitor)
    assert metrics(moved)["gate485_last_reload_successful"] == 0
    assert [hint["kind"] for hint in status(moved)["hints"]] == ["reload"]

    assert reload(None)
    socket.create_server(("127.0.0.1", moved)).close()
    assert served.client.read(1, 6) == [1006]
    assert reload(monitor)
    assert served.client.read(1, 7) == [1007]
    assert frames(monitor) == ["read holding 0x0007", "1007"]


def test_status_prints_tables_or_json_and_finds_the_monitor(served, monitor):
    by_environment = gate485("status", env={**os.environ, "GATE485_CONFIG": str(served.config)})
    addresses = [f"127.0.0.1:{monitor}", f"http://127.0.0.1:{monitor}/"]
    for result in [by_environment, *(gate485("status", "--monitor", each) for each in addresses)]:
        assert (result.returncode, result.stderr) == (0, "")
        assert re.search(r"^  1 +oven +online +\d+s +[\d.]+ms +1 +- +-$", result.stdout, re.M)
    as_json = gate485("status", "--config", served.config, "--json")
    assert json.loads(as_json.stdout)["buses"][0]["sends"] == 1


def test_the_gateway_is_healthy_while_any_port_is_open(gateway, line, monitor, tmp_path):
    running = gateway(f"""
        listeners: [{{address: "127.0.0.1:@PORT@"}}]
        monitor: {{address: "127.0.0.1:{monitor}"}}
        buses:
          - {{name: ovens, port: {line.path}, units: 1}}
          - {{name: tanks, port: {tmp_path}/missing, units: 2}}
    """)
    wait_for(lambda: get(monitor, "/healthz")[1].startswith(b"ok\ntanks: "))
    assert gate485("status", "--config", running.config).returncode == 0
    line.unplug()
    wait_for(lambda: get(monitor, "/healthz")[0] == 503)
    result = gate485("status", "--config", running.config)
    assert result.returncode == 1
    assert "error: ovens: The port is down" in result.stdout


def test_status_with_the_monitor_off_tells_whether_the_gateway_listens(gateway, line):
    running = gateway(monitored_config(line.path, None))
    result = gate485("status", "--config", running.config)
    assert result.returncode == 0
    assert "The monitor is off" in result.stdout
    running.stop()
    with socket.socket() as deaf:
        deaf.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        deaf.bind(("127.0.0.1", running.port))
        result = gate485("status", "--config", running.config)
    assert result.returncode == 1
    assert "is the gateway running" in result.stderr


def test_status_says_what_is_wrong_with_its_target(served, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as mute:
        address = f"127.0.0.1:{mute.getsockname()[1]}"
        result = gate485("status", "--monitor", address, "--timeout", "200ms")
    assert (result.returncode, "did not answer within 200ms" in result.stderr) == (1, True)
    result = gate485("status", "--monitor", f"127.0.0.1:{served.port}")
    assert (result.returncode, "no whole HTTP reply" in result.stderr) == (1, True)
    assert gate485("status", "--monitor", "127.0.0.1:99999").returncode == 2
    assert gate485("status", "--config", tmp_path / "missing.yaml").returncode == 2


def test_run_takes_the_monitor_as_a_flag(line, monitor, tmp_path, cleanup):
    port = free_port()
    addresses = ["--listen", f"127.0.0.1:{port}", "--monitor", f"127.0.0.1:{monitor}"]
    cleanup(Gateway(tmp_path, ["run", "--port", line.path, *addresses], port))
    cleanup(Slaves(line, [7]))
    assert status(monitor)["buses"][0]["devices"] == []
    assert cleanup(Client(port)).read(7, 0) == [7000]
    assert [device["unit"] for device in status(monitor)["buses"][0]["devices"]] == [7]
