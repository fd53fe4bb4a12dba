"""The core file, under FuseSoC itself. The `icebreaker` target is among the tests of an installed copy."""

import re
import sysconfig
import venv
from importlib.metadata import version

import pytest

from backlit_sim.chips import GATEWARE
from tests.adoption.user import MANUAL

pytestmark = pytest.mark.slow  # FuseSoC takes over a second to start

# At 25 MHz, t_START_UP is 3500 clocks.
PANEL = """
`timescale 1ns / 1ps
module panel;
  reg clk = 0;
  always #20 clk = !clk;
  wire active;
  mic2844a core (.clk(clk), .rst(1'b0), .dc(1'b1), .active(active));
  initial begin
    #139000 $write("active was %b, ", active);
    #2000 $display("then %b", active);
    $finish;
  end
endmodule
"""


@pytest.fixture(autouse=True)
def library(shell):
    shell.add_fusesoc_library()


def write_panel(shell, old="", new=""):
    core = re.search(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)[1]
    (shell.folder / "panel.core").write_text(core.replace(old, new))
    (shell.folder / "panel.v").write_text(PANEL)


@pytest.mark.needs("verilator")
def test_lint_passes_every_core_and_would_report_a_warning(shell):
    assert "%Warning" not in shell("fusesoc run --target lint backlit")
    (work,) = shell.folder.glob("build/*/lint")
    sources = {path.stem: path for path in work.glob("src/*/*.v")}
    assert set(sources) == set(GATEWARE)

    for source in sources.values():
        source.write_text(source.read_text().replace("endmodule", "wire [1:0] narrow = 3'd4;\nendmodule"))
    printed = shell("make -C", work, "EDALIZE_LAUNCHER=python3 launch.py", status=2)
    assert set(re.findall(r"%Warning-WIDTHTRUNC: \S*/(\w+)\.v", printed)) == set(GATEWARE)


@pytest.mark.needs("icarus")
def test_the_manuals_core_gets_its_chip_for_its_clock(shell):
    write_panel(shell)
    assert "active was 0, then 1" in shell("fusesoc run panel")


@pytest.mark.needs("icarus")
def test_the_generator_takes_a_name_and_a_kind_of_reset(shell):
    write_panel(shell, "25MHz", "25MHz, name: dimmer, reset: async, reset_active: low")
    panel = PANEL.replace("mic2844a", "dimmer").replace(".rst(1'b0)", ".rst_n(1'b1)")
    (shell.folder / "panel.v").write_text(panel)
    assert "active was 0, then 1" in shell("fusesoc run panel")
    (source,) = shell.folder.glob("build/*/*/src/*/dimmer.v")
    assert "negedge rst_n" in source.read_text()


def test_a_library_is_not_confused_by_its_venv_or_its_builds(shell):
    (shell.folder / ".venv").symlink_to(sysconfig.get_path("purelib"))
    write_panel(shell, "chip: mic2844a", "chip: adm8843, soft_start_periods: 7")
    shell("fusesoc run --setup panel")
    (source,) = shell.folder.glob("build/*/*/src/*/adm8843.v")
    assert source.read_text().startswith("// adm8843 for a clock of 25 MHz, soft_start_periods 7.")

    listing = shell("fusesoc core list")
    assert re.findall(r"^::\S+", listing, re.MULTILINE) == [f"::backlit:{version('backlit')}", "::panel:1.0"]
    assert ".core" not in listing  # as in a warning about one


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("25MHz", "1MHz", "6 to 200 MHz"),
        ("chip: mic2844a", "chip: mic2845", "unknown chip 'mic2845'"),
        ("25MHz", "25MHz, name: ../up", "--name '../up': use letters"),
        ("25MHz", "25MHz, reset: never", "invalid choice: 'never'"),
        ("chip: mic2844a, ", "", "needs the parameter `chip`"),
    ],
)
def test_a_bad_parameter_is_explained(shell, old, new, cause):
    write_panel(shell, old, new)
    printed = shell("fusesoc run --setup panel", status=1)
    assert cause in printed and "Traceback" not in printed


def test_the_wrong_python_on_path_is_explained(shell, tmp_path):
    venv.create(tmp_path / "bare", symlinks=True)
    fusesoc, shell.scripts = shell.scripts / "fusesoc", tmp_path / "bare/bin"
    printed = shell("", fusesoc, "run", "--target", "lint", "backlit", status=1)
    assert "activate an environment with backlit and fusesoc" in printed and "Traceback" not in printed
