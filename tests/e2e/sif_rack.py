"""A QTC1 and a QDM1 in SIF mode on a Line, after chapter 13 of their manuals."""

from dataclasses import dataclass

FRAME_WORDS = 40
TAKE, PUBLISH = 1, 2


def sealed(start, body):
    return start + body + b"%02X\r\n" % (sum(body) % 256)


def digits(words):
    return b"".join(b"%04X" % word for word in words)


@dataclass
class Module:
    start: int
    readings: list
    settings: list
    items: list  # the item number of each setting
    linked: bool = True
    heartbeat: int = 0
    publications: int = 0


def qtc1(start):
    """The factory's selections. No setting is zero, so that a wipe shows."""
    items = [item for item in (1, 2, 6, 7, 8, 9, 14, 15, 16, 17, 22, 24, 26, 28) for _ in range(4)]
    settings = [100 * item + 1 + i % 4 for i, item in enumerate(items)]
    return Module(start, [250] * 20, settings, items)


def qdm1(start):
    return Module(start, [0, 0x00F0, 0x0005], [0x0005], [3])


class Rack:
    """The line's master. `before_frame` runs before each request, so a test can step in."""

    def __init__(self, line, echo=False):
        self.line = line
        self.echo = echo
        self.qtc1 = qtc1(1000)
        self.qdm1 = qdm1(1100)
        self.before_frame = lambda: None

    def cycle(self, times=1):
        for _ in range(times):
            self.qtc1.readings[0] += 1  # the oven warms up
            self.visit(self.qtc1)
            self.visit(self.qdm1)

    def visit(self, module):
        system = self.fetch(module.start, 10)
        if system is None:
            return
        item, request = system[5:7]
        self.store(module.start, [1, module.heartbeat, 0 if module.linked else 2, request, 0])
        module.heartbeat += 1
        self.store(module.start + 10, module.readings)

        first = module.start + 10 + len(module.readings)
        if request & TAKE:
            # The worst that a module could do after a refusal: keep what came, and call it done.
            for at in range(0, len(module.settings), FRAME_WORDS):
                count = min(FRAME_WORDS, len(module.settings) - at)
                for i, value in enumerate(self.fetch(first + at, count) or [], at):
                    if item in (0, module.items[i]):
                        module.settings[i] = value
            self.store(module.start + 6, [request & ~TAKE])
        if request & PUBLISH:
            module.publications += 1
            for at in range(0, len(module.settings), FRAME_WORDS):
                self.store(first + at, module.settings[at:][:FRAME_WORDS])
            self.store(module.start + 6, [0])

    def fetch(self, first, count):
        answer = self.ask(b"QR0D%06d%02X" % (first, count))
        if answer == b"\x1500FF06\r\n":
            return None
        words = [int(answer[5 + 4 * i:][:4], 16) for i in range(count)]
        assert answer == sealed(b"\x02", b"00FF" + digits(words) + b"\x03")
        return words

    def store(self, first, words):
        assert self.ask(b"QW0D%06d%02X" % (first, len(words)) + digits(words)) == b"\x0600FF\r\n"

    def ask(self, text):
        self.before_frame()
        self.line.send(sealed(b"\x05", b"00FF" + text))
        answer = b""
        while not answer.endswith(b"\r\n"):
            answer += self.line.take(1)
        if self.echo:
            self.line.send(answer)
        return answer
