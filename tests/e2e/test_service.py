"""The gateway as systemd sees it. The test plays systemd's end of each protocol."""

import os
import select
import signal
import socket
import time

import pytest
from harness import DEADLINE, Client, gate485, wait_for, write_config, write_pdu
from line import Slaves


def config(line, more=""):
    return f"""
        listeners: [{{address: "127.0.0.1:@PORT@"}}]
        buses: [{{port: {line.path}, timeout: 20s}}, {more}]
        """


class Manager(socket.socket):
    def __init__(self, address):
        super().__init__(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.bind(address.replace("@", "\0"))
        self.settimeout(DEADLINE)
        self.address = address

    def environment(self, **more):
        return {**os.environ, "NOTIFY_SOCKET": self.address, **more}

    def message(self):
        return dict(field.split("=", 1) for field in self.recv(4096).decode().splitlines())

    def next_with(self, key):
        def fitting():
            message = self.message()
            return key in message and message

        return wait_for(fitting, key)

    def waiting(self):
        messages = []
        while select.select([self], [], [], 0)[0]:
            messages.append(self.message())
        return messages


@pytest.fixture
def manager(cleanup):
    return cleanup(Manager(f"@gate485-test-{os.getpid()}"))


def test_ready_means_that_a_client_is_served(gateway, line, manager, cleanup):
    cleanup(Slaves(line))
    running = gateway(config(line), env=manager.environment(), ready=None)
    ready = manager.next_with("READY")
    assert ready["READY"] == "1" and "ports open: 1 of 1" in ready["STATUS"]
    assert cleanup(Client(running.port)).read(1, 1) == [1001]
    assert running.stop() == 0
    messages = manager.waiting()
    assert {"STOPPING": "1"} in messages
    assert not any("WATCHDOG" in message for message in messages)


def test_a_missing_adapter_does_not_hold_up_the_start(gateway, line, manager):
    line.unplug()
    gateway(config(line), env=manager.environment())
    assert "ports open: 0 of 1" in manager.next_with("READY")["STATUS"]


def test_a_gateway_that_cannot_listen_is_never_ready(gateway, line, manager, cleanup):
    running = gateway(config(line))
    second = gate485("run", "--config", running.config, env=manager.environment())
    # Not 2, which the unit takes for a fault that no restart mends.
    assert second.returncode == 1
    assert manager.waiting() == []


def test_the_watchdog_is_fed_with_a_status_that_follows_the_plant(gateway, line, manager, cleanup):
    cleanup(Slaves(line))
    running = gateway(config(line), env=manager.environment(WATCHDOG_USEC="300000"))
    cleanup(Client(running.port)).read(1, 1)
    wanted = {
        "WATCHDOG": "1",
        "STATUS": "ports open: 1 of 1; devices online: 1, offline: 0; clients: 1",
    }
    wait_for(lambda: manager.message() == wanted, "the status")
    assert [manager.message() for _ in range(3)] == [wanted] * 3


def test_a_reload_is_announced_and_ends_in_ready_even_if_it_fails(gateway, line, manager):
    running = gateway(config(line), env=manager.environment())
    manager.next_with("READY")
    for text, failed in [("buses: 7", True), (config(line), False)]:
        write_config(running.config, text, running.port)
        before = time.monotonic_ns() // 1000
        running.process.send_signal(signal.SIGHUP)
        announced = manager.next_with("RELOADING")
        assert before <= int(announced["MONOTONIC_USEC"]) <= time.monotonic_ns() // 1000
        assert ("reload failed" in manager.next_with("READY")["STATUS"]) == failed


def test_journal_lines_carry_their_priority_and_no_time(gateway, line, cleanup, tmp_path):
    cleanup(Slaves(line))
    with open(tmp_path / "journal", "wb") as journal:
        stream = os.fstat(journal.fileno())
        running = gateway(
            config(line, f"{{port: {tmp_path}/absent, units: 250, unit_offset: 249}}")
            + "log: {level: debug}",
            env={**os.environ, "JOURNAL_STREAM": f"{stream.st_dev}:{stream.st_ino}"},
            stderr=journal,
            ready=None,
        )
    running.log_file = tmp_path / "journal"
    running.wait_for_log("<6>gate485 is ready\n")
    cleanup(Client(running.port)).ask(255, write_pdu(1, 7))
    running.stop()
    lines = running.log().splitlines()
    for text, priority in [("connected to", 7), ("no device", 4), ("is not there", 3)]:
        assert {each[:3] for each in lines if text in each} == {f"<{priority}>"}
    assert all(each.startswith("<") for each in lines)


def test_another_programs_journal_stream_is_ignored(gateway, line):
    running = gateway(config(line), env={**os.environ, "JOURNAL_STREAM": "8:12345"})
    assert running.log()[0].isdigit()
