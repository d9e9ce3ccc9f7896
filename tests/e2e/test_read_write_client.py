"""`gate485 read` and `write` against a socket that the test plays: what is sent, and what not."""

import os
import socket
import subprocess

import pytest
from harness import BINARY, DEADLINE, adu, gate485, read_pdu, write_many_pdu, write_pdu

CONFIG = """
listeners:
  - address: 127.0.0.1:{port}
buses:
  - name: ovens
    port: /dev/ttyUSB0
    devices:
      - {{unit: 1, name: oven-1, profile: shinko-bcx2}}
      - {{unit: 2, name: plain}}
      - {{unit: 3, name: locked, profile: shinko-bcx2, read_only: true}}
      - {{unit: 4, name: zones, profile: shinko-qtc1}}
"""


class FakeGateway:
    def __init__(self, folder, cleanup):
        self.cleanup = cleanup
        self.server = cleanup(socket.create_server(("127.0.0.1", 0)))
        self.address = "127.0.0.1:%d" % self.server.getsockname()[1]
        config = folder / "gate485.yaml"
        config.write_text(CONFIG.format(port=self.server.getsockname()[1]))
        self.environment = {**os.environ, "GATE485_CONFIG": str(config)}

    def start(self, command, unit, pdu):
        """Runs the command up to its request, which must be this one."""
        self.process = subprocess.Popen(
            [BINARY, *command.split()],
            env=self.environment, text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
        )
        self.cleanup(self.process)
        self.server.settimeout(DEADLINE)
        self.peer = self.cleanup(self.server.accept()[0])
        self.peer.settimeout(DEADLINE)
        assert self.peer.recv(300) == adu(unit, pdu)

    def finish(self):
        out, errors = self.process.communicate(timeout=DEADLINE)
        self.expect_no_connection()
        return self.process.returncode, out + errors

    def expect_no_connection(self):
        self.server.setblocking(False)
        with pytest.raises(BlockingIOError):
            self.server.accept()


@pytest.fixture
def fake(tmp_path, cleanup):
    return FakeGateway(tmp_path, cleanup)


@pytest.mark.parametrize("command, pdu", [
    ("write oven-1 sv -150", write_pdu(1, 0xFF6A)),
    ("write 1 SV 600", write_pdu(1, 600)),
    ("write oven-1 auto-tune run", write_pdu(0xE6, 1)),
    ("write oven-1 set-events event-1,event-2", write_pdu(0xE4, 3)),
    ("write oven-1 0001H 0x258", write_pdu(1, 600)),
    ("write oven-1 E6H 1", write_pdu(0xE6, 1)),
    ("write --unit 1 --address 0x1000 200 -1 10", write_many_pdu(0x1000, [200, 0xFFFF, 10])),
    ("write 1 7 on --table coil", bytes.fromhex("05 0007 FF00")),
])
def test_each_way_of_writing_sends_one_exact_request(fake, command, pdu):
    fake.start(command, 1, pdu)
    fake.peer.sendall(adu(1, pdu[:5]))
    status, said = fake.finish()
    assert (status, said[:6]) == (0, "wrote ")
    assert fake.peer.recv(1) == b""


@pytest.mark.parametrize("command", [
    "read 1 0x0100 --count 2 --table input",
    "read --unit 1 --address 256 --count 2 --table input",
    "read oven-1 0100H-0101H --table input",
])
def test_registers_print_in_decimal_hexadecimal_and_signed(fake, command):
    fake.start(command, 1, read_pdu(0x100, 2, function=4))
    fake.peer.sendall(adu(1, bytes.fromhex("04 04 0258 FF9C")))
    assert fake.finish() == (0, "0x0100  600 (0x0258)\n0x0101  65436 (0xFF9C, signed -100)\n")


@pytest.mark.parametrize("command, hint", [
    ("write oven-1 sv 32768", "-32768 to 32767"),
    ("write oven-1 sv 60.5", "decimal point"),
    ("write oven-1 sv 600 700", "one value"),
    ("write oven-1 sv", "one value"),
    ("write oven-1 pv 1", "pv is read-only"),
    ("write oven-1 auto-tune go", "stop, run, start-up"),
    ("write locked sv 1", "read_only"),
    ("write 1 0x1000 1 2 65536", "out of range"),
    ("write 1 0xFFFF 1 2", "1 to 1 values"),
    ("write 1 1 1 --table input", "read-only"),
    ("write oven-1 sv 1 --table coil", "--table"),
    ("read oven-1 pv stauts", 'did you mean "status"? The readable points are: pv, mv,'),
    ("read oven-1 advance", "write-only"),
    ("read oven-1 temp", 'no point "temp"; the readable points are'),
    ("read oven1 pv", 'did you mean "oven-1"'),
    ("read zones pv", 'did you mean "pv-1"'),
    ("read plain", "profile"),
    ("read 1 0100", "ambiguous"),
    ("read --unit 1 --address 0100", "ambiguous"),
    ("read --unit 256 --address 1", "0 to 255"),
    ("read 1 1 --count 126", "1 to 125"),
    ("read oven-1 pv --count 2", "--count"),
    ("read 1 1 --config /nonexistent/gate485.yaml", "/nonexistent/gate485.yaml"),
    ("read", "name a device"),
])
def test_a_mistake_is_explained_and_nothing_is_sent(fake, command, hint):
    result = gate485(*command.split(), env=fake.environment)
    assert (result.returncode, result.stdout) == (2, "")
    assert hint in result.stderr
    fake.expect_no_connection()


def test_an_unanswered_write_is_withdrawn_and_not_repeated(fake):
    fake.start("write oven-1 advance 1 --timeout 1s", 1, write_pdu(0xE9, 1))
    status, said = fake.finish()
    assert status == 1 and "within 1s" in said and "may have been carried out" in said
    with pytest.raises(ConnectionResetError):
        fake.peer.recv(1)


def test_a_write_is_not_repeated_when_the_gateway_hangs_up(fake):
    fake.start("write oven-1 advance 1", 1, write_pdu(0xE9, 1))
    fake.peer.close()
    status, said = fake.finish()
    assert status == 1 and "closed the connection" in said and "may have been carried out" in said


@pytest.mark.parametrize("reply", [
    adu(1, bytes.fromhex("03 02 0258"), transaction=2),
    adu(2, bytes.fromhex("03 02 0258")),
    adu(1, bytes.fromhex("03 04 0258 0258")),
    adu(1, bytes.fromhex("03 02 02")),
    b"HTTP/1.1 400 Bad Request\r\n\r\n",
])
def test_a_reply_to_something_else_is_never_shown_as_a_value(fake, reply):
    fake.start("read oven-1 pv", 1, read_pdu(0x100))
    fake.peer.sendall(reply)
    status, said = fake.finish()
    assert status == 1 and said.startswith(f"gate485: the gateway at {fake.address} sent")


def test_an_address_and_a_gateway_need_no_working_file(fake):
    fake.environment["GATE485_CONFIG"] = "/nonexistent/gate485.yaml"
    fake.start(f"read 9 5 --gateway {fake.address}", 9, read_pdu(5))
    fake.peer.sendall(adu(9, bytes.fromhex("03 02 0007")))
    assert fake.finish() == (0, "0x0005  7 (0x0007)\n")


def test_a_gateway_that_is_not_running_is_named(fake):
    fake.server.shutdown(socket.SHUT_RDWR)  # it keeps the port, but no longer listens
    result = gate485("read", "oven-1", "pv", env=fake.environment)
    assert result.returncode == 1 and f"cannot connect to {fake.address}" in result.stderr
