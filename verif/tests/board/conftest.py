"""Fixtures for the board's tests."""

import pytest
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from backlit_model.waveform import MS
from backlit_sim.board.client import Client
from backlit_sim.board.simulated import SimulatedBoard


@pytest.fixture
def board():
    """The simulated board, once it has greeted and lit."""
    simulated = SimulatedBoard("adm8846")
    simulated.read_until(b"\r\n> ")
    simulated.wait(1 * MS)
    return simulated


@pytest.fixture
def short_timeout(monkeypatch):
    """The simulated link gives up after 5 ms, which spares a test of lost bytes most of its time."""
    monkeypatch.setattr("backlit_sim.board.simulated._TIMEOUT_CLOCKS", 60_000)


@pytest.fixture
def ask(board):
    return Client(board).ask


@pytest.fixture
def state(ask):
    """Read some fields of the `state` reply."""

    def read(*names):
        fields = dict(field.split("=") for field in ask("state").split())
        return " ".join(fields[name] for name in names)

    return read


@pytest.fixture(autouse=True)
def plug_in(monkeypatch):
    """Add a made-up USB serial port. No test here sees the machine's own."""
    ports = []
    monkeypatch.setattr(list_ports, "comports", lambda: ports)

    def add(device, **details):
        port = ListPortInfo(device, skip_link_detection=True)
        vars(port).update({"vid": 0x0403, "pid": 0x6010, **details})
        ports.append(port)

    return add
