"""Fixtures for tests that run the real binary, found in $GATE485_BUILD."""

from contextlib import ExitStack

import pytest
from harness import Gateway
from line import Line


@pytest.fixture
def cleanup():
    """Closes what a test opened: cleanup(Client(port))."""
    with ExitStack() as stack:
        yield stack.enter_context


@pytest.fixture
def gateway(tmp_path, cleanup):
    """Starts `gate485 run` from configuration text, in which @PORT@ stands for a free port."""
    return lambda config, **options: cleanup(Gateway.from_config(tmp_path, config, **options))


@pytest.fixture
def line(tmp_path, cleanup):
    return cleanup(Line(tmp_path / "tty"))
