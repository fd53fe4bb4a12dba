import pytest


@pytest.fixture
def scenario(tmp_path):
    def write(text):
        path = tmp_path / "input.scn"
        path.write_text(text)
        return path

    return write


@pytest.fixture
def capture(tmp_path):
    """A CSV of one pin: its first value, then the microseconds of its start, each edge and its end."""

    def write(pin, first, times):
        values = [(first + index) % 2 for index in range(len(times) - 1)]
        rows = [f"{time / 1e6:.9f},{value}" for time, value in zip(times, [*values, values[-1]], strict=True)]
        path = tmp_path / "input.csv"
        path.write_text("\n".join([f"Time [s],{pin}", *rows, ""]))
        return path

    return write
