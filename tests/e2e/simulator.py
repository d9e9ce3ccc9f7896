"""A simulated line with instruments on it: see `gate485-sim --help`."""

import json
import subprocess
from collections import namedtuple

from harness import BUILD, DEADLINE

# Times are in seconds; `reply` is empty where there was none.
Frame = namedtuple("Frame", "time baud silence request reply")


class Simulator:
    """Simulator("bcx2:shinko:1", "generic:rtu:2@19200").port is what a gateway opens.

    Methods name a slave by its place in that list, from 0.
    """

    def __init__(self, *slaves, link=None, echo=False, frozen=True, whole=False):
        flags = {"--echo": echo, "--frozen": frozen, "--whole": whole}
        arguments = [flag for flag, wanted in flags.items() if wanted]
        if link:
            arguments += ["--link", str(link)]
        self.process = subprocess.Popen(
            [BUILD / "gate485-sim", *arguments, *slaves],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        terminal = self._answer()["port"]
        self.port = str(link or terminal)

    def _answer(self):
        line = self.process.stdout.readline()
        assert line, "the simulator ended"
        answer = json.loads(line)
        assert "error" not in answer, answer
        return answer

    def _command(self, *words):
        print(*words, file=self.process.stdin, flush=True)
        return self._answer()

    def switch_off(self, slave):
        self._command("off", slave)

    def switch_on(self, slave):
        self._command("on", slave)

    def set_delay(self, slave, milliseconds):
        self._command("delay", slave, milliseconds)

    def use_keys(self, slave, in_use=True):
        self._command("keys", slave, int(in_use))

    def set(self, slave, first, *values, table="holding"):
        self._command("set", slave, table, first, *values)

    def statistics(self):
        """requests, replies, collisions, short_silences, and the wire_time that they need."""
        return self._command("statistics")

    def frames(self):
        unhex = bytes.fromhex
        return [
            Frame(f["time"], f["baud"], f["silence"], unhex(f["request"]), unhex(f["reply"]))
            for f in self._command("frames")
        ]

    def clear(self):
        self._command("clear")

    def assert_orderly(self):
        seen = self.statistics()
        assert (seen["collisions"], seen["short_silences"]) == (0, 0), seen

    def close(self):
        """Like unplugging the adapter. It may be called twice."""
        self.process.stdin.close()
        self.process.stdout.close()
        assert self.process.wait(DEADLINE) == 0

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()
