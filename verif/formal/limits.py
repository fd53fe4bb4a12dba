"""The reference model's copy of the datasheets, as the SystemVerilog package `datasheet`."""

from backlit_model.datasheet import MIC2844A, Adm884x, Threshold, Window
from backlit_model.mic2844a import controller
from backlit_model.mic2844a.dimming import DUTY_SLOTS, PERIOD_SLOTS, SECTOR_SLOTS, DimmerModel
from backlit_model.pulse_counter import PulseCounter

from .clock import chosen_megahertz

__all__ = ["CLOCK_HZ", "adm884x_package", "dimmer_package", "mic2844a_package", "pulse_counter_package"]

CLOCK_HZ = chosen_megahertz() * 1_000_000


def mic2844a_package() -> str:
    times = {name: value for name, value in vars(MIC2844A).items() if name.endswith("_US")}
    return _package(
        TOP_LEVEL=MIC2844A.LEVELS - 1,
        FIRST_FULL_PEAK_LEVEL=MIC2844A.FIRST_FULL_PEAK_LEVEL,
        HOST_PROG_US=controller.PROG_US,
        HOST_MODE_DOWN_US=controller.MODE_DOWN_US,
        HOST_DELAY_US=controller.DELAY_US,
        HOST_SHUTDOWN_US=controller.SHUTDOWN_US,
        **times,
    )


def dimmer_package() -> str:
    return _package(
        TOP_LEVEL=MIC2844A.LEVELS - 1,
        CHANNELS=MIC2844A.CHANNELS,
        SLOT_CLOCKS=DimmerModel(CLOCK_HZ).period // PERIOD_SLOTS,
        PERIOD_SLOTS=PERIOD_SLOTS,
        LAG_SLOTS=SECTOR_SLOTS,
        DUTY_SLOTS=DUTY_SLOTS.tolist(),
    )


def adm884x_package(part: Adm884x) -> str:
    return _package(
        CHANNELS=part.channels,
        MAIN_SINKS=sum(1 << number - 1 for number in part.main),
        SUB_SINKS=sum(1 << number - 1 for number in part.sub),
        T_CP_US=part.t_cp_ms * 1000,
        PUMP_HZ=part.pump_hz,
        LOWER_MV=part.lower_threshold,
        UPPER_MV=part.upper_threshold,
    )


def pulse_counter_package(part: PulseCounter) -> str:
    t_lo_ns, t_off_ns = round(part.t_lo_us[0] * 1000), round(part.t_off_us * 1000)
    return _package(TOP=part.top, BOTTOM=part.bottom, T_LO_NS=t_lo_ns, T_OFF_NS=t_off_ns)


def _package(**figures: int | list[int] | Window | Threshold) -> str:
    lines = [
        "typedef struct packed {int min, max;} window_t;",
        "typedef struct packed {int falling, rising;} threshold_t;",
        f"localparam int CLOCKS_PER_US = {CLOCK_HZ // 1_000_000};",
    ]
    for name, figure in figures.items():
        if isinstance(figure, int):
            lines.append(f"localparam int {name} = {figure};")
        elif isinstance(figure, list):
            lines.append(f"localparam int {name}[{len(figure)}] = '{{{', '.join(map(str, figure))}}};")
        else:
            kind = type(figure).__name__.lower()
            lines.append(f"localparam {kind}_t {name} = '{{{figure[0]}, {figure[1]}}};")
    return "package datasheet;\n" + "".join(f"  {line}\n" for line in lines) + "endpackage\n"
