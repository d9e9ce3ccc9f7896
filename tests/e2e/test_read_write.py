"""`gate485 read` and `write` through the real gateway to simulated instruments."""

import pytest
from harness import gate485
from simulator import Simulator


@pytest.fixture
def connect(gateway, cleanup):
    """Serves one instrument as `it`. Gives the simulator and a function that runs a command."""

    def start(model, profile, protocol, extra=""):
        line = cleanup(Simulator(f"{model}:{protocol}:1@38400"))
        running = gateway(f"""
            listeners:
              - address: 127.0.0.1:@PORT@
            buses:
              - name: bus
                port: {line.port}
                baud: 38400
                devices:
                  - {{unit: 1, name: it, profile: {profile}, protocol: {protocol},
                     {extra or "timeout: 10s"}}}
        """)

        def run(command, status=0):
            result = gate485(*command.split(), "--config", running.config)
            assert result.returncode == status, result.stderr
            return result.stderr if status else result.stdout

        return line, run

    return start


@pytest.mark.parametrize("model, profile, protocol, last, lacking", [
    ("qtc1", "shinko-qtc1", "rtu", "hardware-version", []),
    ("qdm1", "shinko-qdm1", "rtu", "hardware-version", []),
    ("bcx2", "shinko-bcx2", "shinko", "step9-wait", []),
    ("bcx2-jc", "shinko-bcx2-jc", "ascii", "pv-filter", []),
    ("wil-101-tu", "shinko-wil-101-tu", "shinko", "user10", []),
    ("md65", "henix-md65", "henix", "linear-low", []),
    ("md65", "henix-md65", "rtu", "linear-low", ["input-a", "input-b", "ratio"]),
])
def test_every_readable_point_of_a_profile_exists(connect, model, profile, protocol, last, lacking):
    _, run = connect(model, profile, protocol)
    rows = run("read it").splitlines()
    assert rows[-1].split()[0] == last
    assert [row.split()[0] for row in rows if "(not available)" in row] == lacking


def test_points_print_as_numbers_names_and_bits(connect):
    line, run = connect("bcx2", "shinko-bcx2", "shinko")
    line.set(0, 0x0100, 0xFFF1)
    line.set(0, 0x010D, 0x8001)
    assert run("read it pv auto-tune status") == (
        "pv         -15\n"
        "auto-tune  stop (0)\n"
        "status     output-1,changed-by-keys (0x8001)\n"
    )
    assert run("read it").splitlines()[0].split() == ["pv", "-15", "Process", "value"]


def test_what_is_written_by_name_is_read_by_address_and_the_reverse(connect):
    _, run = connect("bcx2", "shinko-bcx2", "rtu")
    assert run("write it sv -150") == "wrote -150 to it sv\n"
    assert run("read 1 0x0001") == "0x0001  65386 (0xFF6A, signed -150)\n"
    run("write --unit 1 --address 0x1003 200 90")
    assert run("read it step2-sv step2-time").split() == ["step2-sv", "200", "step2-time", "90"]


def test_refusals_come_with_their_likely_cause(connect):
    line, run = connect("bcx2", "shinko-bcx2", "shinko")
    assert "outside what the device takes" in run("write it sv 30000", status=1)
    assert "wire address" in run("read it 0x0090", status=1)
    assert run("write it 40002 600", status=1).endswith("its 40002 is wire address 1\n")
    assert "its 30257 is wire address 256 with --table input" in run("read it 30257", status=1)
    assert "no such unit id" in run("read 9 1", status=1)
    line.use_keys(0)
    assert "at the device's panel" in run("write it sv 600", status=1)


@pytest.mark.parametrize("protocol", ["henix", "rtu"])
def test_a_meter_says_how_to_allow_writes_and_then_takes_32_bits(connect, protocol):
    _, run = connect("md65", "henix-md65", protocol)
    assert "set allow-writes to on" in run("write it al1 99999", status=1)
    run("write it allow-writes on")
    run("write it al1 99999")
    run("write it al2 -19999")
    assert run("read it al1 al2") == "al1  99999\nal2  -19999\n"


def test_a_silent_device_gets_a_write_once_and_ends_a_survey_early(connect):
    line, run = connect("bcx2", "shinko-bcx2", "shinko", "timeout: 50ms")
    line.switch_off(0)
    said = run("write it advance 1", status=1)
    assert "address 1, shinko, 38400 7E1" in said and "may have been carried out" in said
    assert len(run("read it", status=1).splitlines()) == 1
    assert sum(b"P00E90001" in frame.request for frame in line.frames()) == 1
