"""The sketch on boards other than AVR: compiled by clang against stand-ins for their cores' headers."""

import re
import subprocess
from pathlib import Path

import pytest

from tests.firmware.chips import EXAMPLE

pytestmark = [pytest.mark.firmware, pytest.mark.needs("clang")]

HERE = Path(__file__).parent
WARNINGS = ["-Wall", "-Wextra", "-Werror"]
CPLUSPLUS = ["-x", "c++", "-std=gnu++11", f"-I{HERE / 'stand_in'}", f"-I{EXAMPLE}"]

ESP32 = "-DARDUINO_ARCH_ESP32"
PICO = "-DARDUINO_ARCH_RP2040"
ZEPHYR = "-DARDUINO_ARCH_ZEPHYR"
VOUCHED_FOR = "-DBACKLIGHT_MASKING_IS_SAFE"
CORTEX_M4 = "--target=thumbv7em-none-eabi"
CORTEX_M = {
    "SAMD21": ["--target=thumbv6m-none-eabi", "-DARDUINO_ARCH_SAMD"],
    "Due": ["--target=thumbv7m-none-eabi", "-DARDUINO_ARCH_SAM"],
    "Uno R4": [CORTEX_M4, "-DARDUINO_ARCH_RENESAS"],
    "a Cortex-M33 that its user vouches for": ["--target=thumbv8m.main-none-eabi", VOUCHED_FOR],
    "RP2040, Mbed": ["--target=thumbv6m-none-eabi", PICO, "-DARDUINO_ARCH_MBED"],
}
BOARDS = {
    **CORTEX_M,
    "RP2040, arduino-pico": ["--target=thumbv6m-none-eabi", PICO],
    "RP2350 as RISC-V, arduino-pico": ["--target=riscv32-none-elf", PICO],
    "ESP32-C3": ["--target=riscv32-none-elf", ESP32],
}


def cross_compile(source, *options):
    command = ["clang", "-ffreestanding", "-Os", *WARNINGS, *options, EXAMPLE / source]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize("board", BOARDS)
def test_the_sketch_and_the_driver_compile(board, tmp_path):
    for source, language in ("firmware.ino", CPLUSPLUS), ("backlight.c", ["-std=c99"]):
        compiled = cross_compile(source, *BOARDS[board], *language, "-c", "-o", tmp_path / "object.o")
        assert (compiled.returncode, compiled.stderr) == (0, "")


@pytest.mark.parametrize("board", CORTEX_M)
def test_a_cortex_m_saves_primask_before_masking_and_writes_it_back(board):
    assembly = cross_compile("firmware.ino", *BOARDS[board], *CPLUSPLUS, "-S", "-o", "-").stdout

    def instructions(function):
        body = re.search(rf"^_ZL\d+{function}\w:.*?\.fnend", assembly, re.MULTILINE | re.DOTALL)[0]
        return [" ".join(line.split()) for line in re.findall(r"^\t[a-z].*", body, re.MULTILINE)]

    # r0 holds a function's first argument, and its result.
    assert instructions("maskInterrupts") == ["mrs r0, primask", "cpsid i", "bx lr"]
    assert instructions("restoreInterrupts") == ["msr primask, r0", "bx lr"]


@pytest.mark.parametrize("core", [ESP32, PICO])
def test_the_port_masks_waits_long_enough_and_restores(core, tmp_path):
    program = tmp_path / "port_contract"
    subprocess.run(
        ["clang", *WARNINGS, *CPLUSPLUS, core, HERE / "port_contract.cpp", "-o", program], check=True
    )
    ran = subprocess.run([program], capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (0, "")


#: Each board's options, and the cause that its error must give.
REFUSED = {
    "nRF52, Adafruit": ([CORTEX_M4, "-DARDUINO_ARCH_NRF52"], "Bluetooth"),
    "nRF52, Mbed": ([CORTEX_M4, "-DARDUINO_ARCH_MBED", "-DARDUINO_ARCH_NRF52840"], "Bluetooth"),
    "STM32": (["--target=thumbv6m-none-eabi", "-DARDUINO_ARCH_STM32"], "define BACKLIGHT_MASKING_IS_SAFE"),
    "an unknown Cortex-M": ([CORTEX_M4], "define BACKLIGHT_MASKING_IS_SAFE"),
    "Zephyr": ([CORTEX_M4, ZEPHYR], "may sleep"),
    "Zephyr, though vouched for": ([CORTEX_M4, ZEPHYR, VOUCHED_FOR], "may sleep"),
    "Zephyr on an RP2040": (["--target=thumbv6m-none-eabi", "-D__ZEPHYR__", PICO], "may sleep"),
    "RISC-V": (["--target=riscv32-none-elf"], "no AVR"),
    "Cortex-A": (["--target=armv7a-none-eabi", VOUCHED_FOR], "no AVR"),
    "Cortex-R": (["--target=armv7r-none-eabi"], "no AVR"),
    "MSP430": (["--target=msp430-none-elf"], "no AVR"),
}


@pytest.mark.parametrize("board", REFUSED)
def test_a_board_that_is_not_known_to_be_safe_is_told_why_and_what_to_supply(board):
    options, cause = REFUSED[board]
    compiled = cross_compile("firmware.ino", *options, *CPLUSPLUS, "-fsyntax-only")
    errors = [line for line in compiled.stderr.splitlines() if "error: " in line]
    assert compiled.returncode != 0
    assert cause in errors[0] and "supply maskInterrupts, restoreInterrupts and" in errors[0]
