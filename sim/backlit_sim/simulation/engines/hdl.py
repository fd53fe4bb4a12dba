"""Runs cocotb tests under Icarus or Verilator through cocotb-test, with builds cached by content."""

import logging
import os
import re
import shlex
import shutil
import signal
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import cocotb
from cocotb_test.simulator import Icarus, Verilator

from backlit.cache import cached_folder
from backlit.errors import ToolError

from ...waves.gtkwave import write_save_file
from .toolchain import find_compiler, find_icarus, find_verilator

__all__ = ["BenchFailure", "run_cocotb"]


class BenchFailure(ToolError):
    """A cocotb test failed, or none ran."""


def run_cocotb(
    simulator: str,
    *,
    sources: Sequence[Path],
    toplevel: str,
    module: str,
    folder: Path,
    env: Mapping[str, str] | None = None,
    testcase: str | None = None,
    build_args: Sequence[str] = (),
) -> list[str]:
    """Run the cocotb tests in `module` on Verilog `sources`, and return the names of those that ran.

    `simulator` is "icarus" or "verilator". The run takes place in `folder`, and leaves `cocotb.log` there.
    `testcase` is one test's exact name. Only the top level's own signals can be reached from Python.
    With `WAVES=1` the whole hierarchy is dumped to `waves.vcd`, with `waves.gtkw` beside it.
    """
    __tracebackhide__ = True
    waves = os.environ.get("WAVES", "0") not in ("", "0")
    folder = folder.absolute()
    folder.mkdir(parents=True, exist_ok=True)
    results, log = folder / "results.xml", folder / "cocotb.log"
    results.unlink(missing_ok=True)
    settings = {**(env or {}), "COCOTB_RESULTS_FILE": str(results)}
    # By default cocotb rewrites the assertions of every import, numpy's too, which takes seconds.
    settings["COCOTB_REWRITE_ASSERTION_FILES"] = f"{module.rpartition('.')[2]}.py"
    if testcase is not None:
        settings["COCOTB_TEST_FILTER"] = rf"\.{re.escape(testcase)}(/|$)"

    with _contained(log):
        launcher = {"icarus": _icarus, "verilator": _verilator}[simulator]
        runner, command = launcher(sources, toplevel, folder, waves, list(build_args))
        runner.module = module
        runner.set_env()
        runner.env.update(settings)  # after `set_env`, in which the caller's environment would win
        _execute(runner, command, log, BenchFailure)
    if waves and (folder / "waves.vcd").exists():
        write_save_file(folder / "waves.vcd")
    return _tests_passed(results, module, log)


def _tests_passed(results: Path, module: str, log: Path) -> list[str]:
    """The tests that ran. Raises `BenchFailure` unless there are some, and all passed."""
    __tracebackhide__ = True
    cases = list(ElementTree.parse(results).iter("testcase")) if results.exists() else []
    failures = [
        f"{case.get('name')}: {problem.get('message') or problem.get('error_msg')}"
        for case in cases
        for problem in [*case.iter("failure"), *case.iter("error")]
    ]
    ran = [case.get("name", "") for case in cases if case.find("skipped") is None]
    if not failures and not ran:
        failures = [f"no cocotb test of {module} ran"]
    if failures:
        raise BenchFailure("\n".join([*failures, f"log: {log}"]))
    return ran


def _icarus(
    sources: Sequence[Path], toplevel: str, folder: Path, waves: bool, arguments: list[str]
) -> tuple[Any, list[str]]:
    """Compile the sources. Return cocotb-test's runner, and the command that simulates them."""
    find_icarus()
    if waves:  # cocotb-test's own `waves` writes FST
        dump = folder / "dump.v"
        dump.write_text(
            f'module dump; initial begin $dumpfile("waves.vcd"); $dumpvars(0, {toplevel}); end endmodule\n'
        )
        sources, arguments = [*sources, dump], [*arguments, "-s", "dump"]
    runner = Icarus(compile_args=arguments, **_runner_settings(sources, toplevel, folder))
    runner.set_env()
    _execute(runner, runner.compile_command(), folder / "cocotb.log", ToolError)
    return runner, runner.run_command()


def _verilator(
    sources: Sequence[Path], toplevel: str, folder: Path, waves: bool, arguments: list[str]
) -> tuple[Any, list[str]]:
    """The same as `_icarus`, but the build comes from the cache."""
    tool = find_verilator()
    arguments = ["--timing", "-CFLAGS", "-std=c++20", *arguments]
    if waves:
        arguments += ["--trace"]
    libraries = Path(cocotb.__file__).parent / "libs"
    toolchain = tool, cocotb.__version__, libraries, find_compiler(), Path(__file__).read_bytes()

    def build(product: Path) -> None:
        print(f"backlit: building {toplevel} with Verilator; later runs reuse it", file=sys.stderr)
        with tempfile.TemporaryDirectory(prefix="backlit-") as scratch:
            work, log = Path(scratch), folder / "cocotb.log"
            builder = Verilator(**_runner_settings(sources, toplevel, work))
            builder.set_env()
            _verilate(builder, sources, toplevel, arguments, work, log)
            _compile_verilated(builder, work, toolchain, log)
            shutil.copy2(work / toplevel, product)

    product = cached_folder(
        "verilator", (toolchain, arguments, toplevel, [path.read_bytes() for path in sources]), build
    )
    runner = Verilator(**_runner_settings(sources, toplevel, folder))
    loader_path = "DYLD_LIBRARY_PATH" if sys.platform == "darwin" else "LD_LIBRARY_PATH"
    search = os.pathsep.join(filter(None, [str(libraries), os.environ.get(loader_path)]))
    command = ["env", f"{loader_path}={search}", str(product / toplevel)]
    if waves:
        command += ["--trace", "--trace-file", "waves.vcd"]
    return runner, command


def _verilate(
    runner: Any, sources: Sequence[Path], toplevel: str, arguments: list[str], work: Path, log: Path
) -> None:
    """Turn the sources into C++ and a makefile, in `work`."""
    tool = find_verilator()
    # Verilator's makefiles break on a space in any path, so all that they need is linked into `work`.
    (work / "cocotb").symlink_to(Path(cocotb.__file__).parent)
    if tool.root:
        (work / "verilator").symlink_to(tool.root)
        runner.env["VERILATOR_ROOT"] = str(work / "verilator")
    copies = [shutil.copy(path, work / f"{index}_{path.name}") for index, path in enumerate(sources)]
    # cocotb-test's own command makes every signal public, which defeats most of Verilator's optimisation.
    (work / "public.vlt").write_text(f'`verilator_config\npublic_flat_rw -module "{toplevel}" -var "*"\n')
    program = work / "verilator" / tool.program.relative_to(tool.root) if tool.root else tool.program
    verilate = [str(program), "--cc", "--exe", "--vpi", "-Mdir", ".", "--prefix", "Vtop", "-o", toplevel]
    verilate += ["--top-module", toplevel, "-LDFLAGS", "-Lcocotb/libs -lcocotbvpi_verilator", *arguments]
    verilate += ["public.vlt", *map(str, copies)]
    _execute(runner, verilate, log, ToolError)


def _compile_verilated(runner: Any, work: Path, toolchain: object, log: Path) -> None:
    """Build the C++ in `work` into a program.

    Each C++ file costs seconds for Verilator's headers alone. So there are two: the design with cocotb's
    `main`, and the run-time library, which takes longer still and is the same for all designs.
    """
    with (work / "Vtop.cpp").open("a") as design:
        design.write('#include "cocotb/share/lib/verilator/verilator.cpp"\n')
    library = sorted({*_listed(work / "Vtop_classes.mk", r"VM_GLOBAL_\w+"), "verilated_timing"})
    (work / "runtime.cpp").write_text("".join(f'#include "{name}.cpp"\n' for name in library))

    make = ["make", "-f", "Vtop.mk", f"-j{os.cpu_count()}", "CFG_CXXFLAGS_PCH_I=-include", "OPT_FAST=-O1"]
    make += [f"CXX={shlex.join(find_compiler() or [])}", f"PYTHON3='{sys.executable}'"]
    make += ["VM_GLOBAL_FAST=runtime", "VM_GLOBAL_SLOW="]

    def build_runtime(product: Path) -> None:
        _execute(runner, make, log, ToolError)
        shutil.copy(work / "runtime.o", product)

    key = toolchain, library, _listed(work / "Vtop.mk", "VM_USER_CFLAGS")
    shutil.copy(cached_folder("verilator-runtime", key, build_runtime) / "runtime.o", work)
    _execute(runner, [*make, "--assume-old", "runtime.o"], log, ToolError)


def _listed(makefile: Path, variable: str) -> list[str]:
    """The words that a makefile of Verilator's gives to the variables of that pattern."""
    lines = makefile.read_text("utf-8").replace("\\\n", " ")
    return " ".join(re.findall(rf"^{variable} \+?=(.*)", lines, re.MULTILINE)).split()


def _runner_settings(sources: Sequence[Path], toplevel: str, folder: Path) -> dict[str, object]:
    paths = [str(path) for path in sources]
    return {
        "toplevel": toplevel,
        "module": "",
        "verilog_sources": paths,
        "sim_build": str(folder),
        "waves": False,
    }


def _execute(runner: Any, command: list[str], log: Path, error: type[ToolError]) -> None:
    try:
        runner.execute([command])
    except SystemExit as stop:
        lines = [
            line
            for line in log.read_text("utf-8").splitlines()
            if re.search("error|%warning", line, re.IGNORECASE)
        ]
        raise error("\n".join([str(stop), *lines[:5], f"log: {log}"])) from None


@contextmanager
def _contained(log: Path) -> Iterator[None]:
    """Send cocotb-test's output to `log`, and undo what it does to signal handlers and warning filters."""
    logger, handler = logging.getLogger("cocotb"), logging.FileHandler(log, "w", "utf-8")
    on_main_thread = threading.current_thread() is threading.main_thread()
    handlers = {
        number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM) if on_main_thread
    }
    logger.addHandler(handler)
    logger.propagate = False
    try:
        with warnings.catch_warnings():
            yield
    finally:
        logger.propagate = True
        logger.removeHandler(handler)
        handler.close()
        for number, previous in handlers.items():
            signal.signal(number, previous)
