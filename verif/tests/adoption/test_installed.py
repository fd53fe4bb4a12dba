"""The wheel, installed into fresh environments and used from outside the checkout."""

import json
import re
import venv
import zipfile
from importlib.metadata import distributions

import pytest

from tests.adoption.user import CHECKOUT, EXAMPLES, MANUAL, Shell

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("installed")]

SCENARIOS = sorted(path.stem for path in (CHECKOUT / "sim/backlit_sim/examples").glob("*.scn"))
PRESET = "preset 39\nwait 100us\n"


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """`build` makes the sdist and then the wheel from that, so a file that either lacks is missed."""
    folder = tmp_path_factory.mktemp("dist")
    Shell(folder)("python -m build --outdir .", CHECKOUT)
    (wheel,) = folder.glob("*.whl")
    return wheel


def install(home, *requirements, name="my venv"):
    """Make an environment, and return a function that opens a shell with it in a folder."""
    prefix = home / name
    venv.create(prefix, symlinks=True)
    # The versions that the other tests use.
    pins = {f"{package.name}=={package.version}\n" for package in distributions()}
    (home / "pins.txt").write_text("".join(pins))
    options = "--python", prefix / "bin/python", "install", "--no-compile", "--constraint", "pins.txt"
    Shell(home)("python -m pip", *options, *requirements)
    # An empty cache, or a build product of the checkout's could stand in for a file that did not ship.
    return lambda folder: Shell(folder, prefix / "bin", {"BACKLIT_CACHE_DIR": str(home / "my cache")})


@pytest.fixture(scope="module")
def plain_install(wheel, tmp_path_factory):
    return install(tmp_path_factory.mktemp("plain"), wheel)


@pytest.fixture(scope="module")
def full_install(wheel, tmp_path_factory):
    return install(tmp_path_factory.mktemp("full"), f"{wheel}[verilator]", "fusesoc", "cocotbext-uart")


@pytest.fixture
def for_make(wheel, tmp_path_factory, shell):
    """cocotb's own makefiles cannot be included from a path with a space."""
    return install(tmp_path_factory.mktemp("make"), f"{wheel}[cocotb]", name="venv")(shell.folder)


@pytest.fixture
def plain(plain_install, shell):
    return plain_install(shell.folder)


@pytest.fixture
def full(full_install, shell):
    return full_install(shell.folder)


@pytest.fixture(scope="module")
def bitstream(plain_install, tmp_path_factory):
    shell = plain_install(tmp_path_factory.mktemp("bitstream"))
    shell("backlit build icebreaker -o 'my board.bin'")
    return (shell.folder / "my board.bin").read_bytes()


def report(shell, command, status=0):
    printed = shell(f"backlit {command} --json", status=status)
    return json.loads(printed[printed.index("{") :])  # after any note on standard error


def test_the_wheel_holds_every_file_of_the_packages_and_nothing_else(wheel):
    expected = {"backlit/board/icebreaker.pcf"} | {
        path.relative_to(package.parent).as_posix()
        for name in ("rtl/backlit", "verif/backlit_model", "verif/cocotbext", "sim/backlit_sim")
        for package in [CHECKOUT / name]
        for path in package.rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


def test_the_copy_under_test_is_the_installed_one(plain):
    assert plain("python -c 'import backlit; print(backlit.__file__)'").startswith(str(plain.scripts.parent))


def test_the_command_needs_nothing_on_path(plain):
    plain.variables["PATH"] = ""
    plain("", plain.scripts / "backlit", "export", "adm8843", "--clock", "25MHz", "-o", "my core.v")
    ports = re.search(r"module adm8843 \((.*?)\);", (plain.folder / "my core.v").read_text(), re.DOTALL)[1]
    assert re.findall(r"(\w+),", ports)[:4] == ["clk", "rst", "ctrl1", "ctrl2"]


@pytest.mark.parametrize("name", [name for name in SCENARIOS if "_choice_" not in name])
def test_check_takes_each_tour_and_each_set_of_mistakes(plain, name):
    family, kind = name.rsplit("_", 1)
    chip = {"adm884x": "adm8846", "pulse_counter": "aw9364"}.get(family, family)
    mistaken = kind == "mistakes"
    assert bool(report(plain, f"check {chip} example:{name}", status=int(mistaken))["findings"]) == mistaken


def test_check_takes_a_choices_scenario(plain):
    assert report(plain, "check mic2844a example:mic2844a_choice_delay")["final"]["level"] == 16


def test_check_writes_a_whole_page(plain):
    plain("backlit check mic2844a example:mic2844a_tour --html 'my page.html'")
    page = (plain.folder / "my page.html").read_text(encoding="utf-8")
    assert (CHECKOUT / "sim/backlit_sim/report/page/plot.js").read_text(encoding="utf-8").strip() in page


def test_run_follows_a_plan(plain):
    (plain.folder / "plan.scn").write_text(plain("backlit plan mic2844a --to 30 --scenario"))
    assert report(plain, "run mic2844a plan.scn --vcd 'my waves.vcd'")["final"]["level"] == 30
    assert (plain.folder / "my waves.gtkw").exists()


def test_build_makes_a_bitstream(bitstream):
    assert bytes.fromhex("7eaa997e") in bitstream[:32]  # the iCE40's preamble


@pytest.mark.parametrize(("engine", "extra"), [("icarus", "cocotb"), ("verilator", "verilator")])
def test_an_engine_that_lacks_its_package_names_the_extra(plain, engine, extra):
    printed = plain(f"backlit run mic2844a example:mic2844a_tour --engine {engine}", status=2)
    (line,) = printed.splitlines()
    assert f"backlit[{extra}]" in line


@pytest.mark.parametrize(
    "engine", [pytest.param(name, marks=pytest.mark.needs(name)) for name in ("icarus", "verilator")]
)
def test_an_engine_runs_with_its_extra(full, engine):
    (full.folder / "preset.scn").write_text(PRESET)
    assert report(full, f"run mic2844a preset.scn --engine {engine}")["final"]["level"] == 39


@pytest.mark.needs("icarus")
@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_passes(request, name):
    shell = request.getfixturevalue({"cocotb_host": "full", "cocotb_core": "for_make"}.get(name, "plain"))
    shell.copy_example(name)
    assert shell(EXAMPLES[name])


def test_cocotbext_is_shared_with_other_packages(full):
    assert full("python -c 'from cocotbext import backlit, uart; print(backlit.DcDriver, uart.UartSource)'")


@pytest.mark.needs("verilator")
def test_fusesoc_lints(full):
    full.add_fusesoc_library()
    assert "%Warning" not in full("fusesoc run --target lint backlit")


def test_fusesoc_makes_the_same_bitstream_as_build(full, bitstream):
    full.add_fusesoc_library()
    full("fusesoc run --target icebreaker backlit")
    assert (full.folder / re.search(r"`(build/\S+\.bin)`", MANUAL)[1]).read_bytes() == bitstream
