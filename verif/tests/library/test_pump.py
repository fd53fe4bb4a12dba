"""The judgement of an ADM884x's pump: its clock, its phases, its gain and its soft start."""

import pytest

from backlit_model.parts import PARTS
from backlit_model.waveform import US
from tests.library.records import Record, history, widths

OWN_CHOICES = {"dead_time": True, "steady_gain": True, "soft_start_pulse": True}
#: In microseconds. Its pump clock rises at each multiple of this from `START`.
PERIOD, START = 0.64, 11


def pump(clock=(0, 0.32), charge=(0.04, 0.28), transfer=(0.36, 0.6), periods=range(200), supplies=(3600,)):
    """A pump that is woken at 10 µs. Each pair is when a line rises and falls in a period, or is None."""
    run = 120 / len(supplies)
    traffic = widths("adm8846", 0, 10, vcc_mv=supplies[0])
    traffic += [word for vcc_mv in supplies for word in widths("adm8846", run, vcc_mv=vcc_mv)]
    record = Record("adm8846", traffic)

    def pulses(times, value):
        edges = list(zip(times or (), (value, 0), strict=False))
        return [((START + period * PERIOD + time) * US, to) for period in periods for time, to in edges]

    record.signals["pump_clk"] = history(pulses(clock, 1))
    record.signals["pump_phase"] = history(
        sorted(pulses(charge, 1) + pulses(transfer, 2), key=lambda change: (round(change[0]), change[1]))
    )
    return record


def rule(record, **options):
    return record.fault(**options).partition(":")[0]


def test_a_sound_pump_has_every_output_judged():
    checker = pump().checker(**OWN_CHOICES)
    assert not checker.faults and checker.judged.keys() == PARTS["adm8846"].outputs.widths.keys()


@pytest.mark.parametrize(
    ("design", "broken"),
    [
        ({"clock": (0, 0.16)}, ""),
        ({"clock": (0, 0.48)}, ""),
        ({"clock": (0, 0.15)}, "Whole pulses"),
        ({"clock": (0, 0.005)}, "Whole pulses"),
        ({"clock": (0, 0.49)}, "Whole pulses"),
        ({"charge": None}, "Phases"),
        ({"transfer": None}, "Phases"),
        ({"charge": None, "transfer": None}, "Phases"),
        ({"periods": [*range(90), *range(91, 200)]}, "Pump clock"),
    ],
)
def test_each_period_has_a_whole_pulse_and_both_phases(design, broken):
    assert rule(pump(**design)) == broken


def test_the_last_pulse_is_whole_too():
    record = Record("adm8846", widths("adm8846", 10, 15_400, vcc_mv=3600), 6e6)
    last_rise = record.signals["pump_clk"].times[-2] / US
    assert not record.fault()
    message = record.force("pump_clk", 0, last_rise + 0.1, last_rise + 1).fault()
    assert message.startswith("Whole pulses") and "high for only 100 ns" in message


def test_dead_time_is_asked_for_only_on_request():
    record = pump(charge=(0.04, 0.36))
    assert not record.fault() and rule(record, dead_time=True) == "Dead time"
    parked = pump().force("pump_phase", 1, 0, 10.5)
    assert not parked.fault() and "while the pump is stopped" in parked.fault(dead_time=True)


@pytest.mark.parametrize(
    ("moments", "broken"),
    [
        ((0.32, 0.32), ""),
        ((0.28, 0.6), ""),  # as a phase falls
        ((0.04, 0.36), ""),  # as one rises, having seen both low
        ((0.28, 0.36), "Steady gain"),
        ((0.32, 0.2), "Steady gain"),
    ],
)
def test_a_steady_gain_is_asked_for_only_on_request(moments, broken):
    record = pump(supplies=(3600, 3000, 3600))
    first, second = (START + period * PERIOD + at for period, at in zip((62, 124), moments, strict=True))
    record.signals["gain"] = history([(first * US, 2), (second * US, 1)], 1)
    assert not record.fault() and rule(record, steady_gain=True) == broken


@pytest.mark.parametrize(
    ("pulse", "fault"), [((1, 5000), ""), ((20, 100), "is still 0"), ((1, 15_500), "is still 1")]
)
def test_soft_start_begins_with_the_pump_and_ends(pulse, fault):
    record = Record("adm8846", widths("adm8846", 0, 10, 16_000), 6e6, leave_out=["pump_clk", "pump_phase"])
    record.signals["soft_start"] = history(zip(((10 + time) * US for time in pulse), (1, 0), strict=True))
    message = record.fault(soft_start_pulse=True)
    assert not record.fault() and fault in message and bool(fault) == bool(message)


@pytest.mark.parametrize(("again", "broken"), [(2500, "Soft start"), (3020, "")])
def test_soft_start_comes_again_only_in_answer_to_an_input(again, broken):
    traffic = widths("adm8846", 0, 10, 3000, 500)
    record = Record("adm8846", traffic, 6e6, leave_out=["pump_clk", "pump_phase"])
    assert rule(record.force("soft_start", 1, again, again + 80), soft_start_pulse=True) == broken
