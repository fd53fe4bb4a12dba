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
CORTEX_M = {
    "Cortex-M0+": ["--target=thumbv6m-none-eabi"],
    "Cortex-M3": ["--target=thumbv7m-none-eabi"],
    "Cortex-M4 and M7": ["--target=thumbv7em-none-eabi"],
    "Cortex-M33": ["--target=thumbv8m.main-none-eabi"],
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


@pytest.mark.parametrize(
    "target", ["riscv32-none-elf", "armv7a-none-eabi", "armv7r-none-eabi", "msp430-none-elf"]
)
def test_any_other_board_is_told_what_to_add(target):
    compiled = cross_compile("firmware.ino", f"--target={target}", *CPLUSPLUS, "-fsyntax-only")
    errors = [line for line in compiled.stderr.splitlines() if "error: " in line]
    assert compiled.returncode != 0
    assert "add its way to mask and restore interrupts to arduino_port.h" in errors[0]
