"""The command as a shell runs it: redirected, stopped, or short of memory."""

import os
import signal
import stat
import subprocess
import sys
import time

import psutil
import pytest

from backlit.files import written_whole

pytestmark = pytest.mark.slow  # each starts Python anew

CAPTURE = "$timescale 1us $end $var wire 1 ! dc $end $enddefinitions $end #0 0! #100 1! #900\n"


@pytest.fixture
def shell(tmp_path):
    def run(line):
        script = f'backlit() {{ "{sys.executable}" -m backlit_sim "$@"; }}; {line}'
        return subprocess.run(["bash", "-c", script], cwd=tmp_path, capture_output=True, text=True)

    (tmp_path / "in.vcd").write_text(CAPTURE)
    return run


@pytest.mark.parametrize(
    "line",
    [
        "backlit run mic2844a - --vcd in.vcd < in.vcd",
        "ln in.vcd page.html; backlit check mic2844a - --html page.html < in.vcd",
        "backlit check mic2844a /dev/fd/3 --html in.vcd 3< in.vcd",
        "backlit check mic2844a in.vcd --html /dev/stdout >> in.vcd",
    ],
)
def test_an_input_is_spared_under_any_name(shell, tmp_path, line):
    done = shell(line)
    assert done.returncode == 2 and "is the input" in done.stderr
    assert (tmp_path / "in.vcd").read_text() == CAPTURE


def test_another_file_may_be_written_from_standard_input(shell, tmp_path):
    (tmp_path / "page.html").write_text("old")
    assert shell("backlit check mic2844a - --html page.html < in.vcd").returncode == 0
    assert "<html" in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize(
    "output", ["/dev/stdout >> log", "/dev/stderr 2>> log", "/dev/fd/5 5>> log", "log >> log"]
)
def test_a_file_that_the_shell_appends_to_keeps_what_it_had(shell, tmp_path, output):
    assert shell(f"echo before > log; backlit export aw9364 -o {output}").returncode == 0
    text = (tmp_path / "log").read_text()
    assert text.startswith("before\n// aw9364") and text.count("endmodule") == 1


@pytest.mark.needs("c++")
def test_waves_and_report_may_share_a_redirected_output(shell, tmp_path):
    assert shell("backlit run mic2844a in.vcd --vcd /dev/fd/1 > both").returncode == 0
    text = (tmp_path / "both").read_text()
    assert text.startswith("$version") and "The RTL matched" in text
    assert sorted(path.name for path in tmp_path.iterdir()) == ["both", "in.vcd"]


@pytest.mark.parametrize("mode", [0o600, 0o755, 0o444])
def test_a_rewritten_file_keeps_its_mode_and_its_symbolic_link(tmp_path, mode):
    (path := tmp_path / "core.v").touch()
    path.chmod(mode)
    (link := tmp_path / "link.v").symlink_to(path)
    with written_whole(link) as scratch:
        scratch.write_text("new")
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode), link.is_symlink()) == ("new", mode, True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("backlit check mic2844a - <&-", "standard input is closed"),
        ("backlit check mic2844a in.vcd >&-", "standard output is closed"),
        ("backlit check mic2844a in.vcd --json >&-", "standard output is closed"),
        ("backlit --version >&-", "standard output is closed"),
        ("backlit check mic2844a in.vcd > /dev/full", "No space left"),
        (
            "echo 'pwm main 200kHz 50% 100s' > big.scn; ulimit -v 400000; backlit check adm8846 big.scn",
            "memory",
        ),
    ],
)
def test_a_lack_of_streams_or_memory_gets_one_line_and_status_2(shell, line, message):
    done = shell(f"export OPENBLAS_NUM_THREADS=1; {line}")
    assert done.returncode == 2 and message in done.stderr and done.stderr.count("\n") == 1, done.stderr


def test_a_closed_stream_that_is_not_needed_does_no_harm(shell, tmp_path):
    assert shell("backlit export aw9364 -o core.v <&- >&- 2>&-").returncode == 0
    assert (tmp_path / "core.v").read_text().startswith("// aw9364")
    assert shell("backlit check mic2844a absent.vcd 2>&-").stdout == ""


@pytest.mark.needs("icarus")
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_to_stop_leaves_no_file_and_no_simulator(tmp_path, number):
    (tmp_path / "long.scn").write_text("high 10s")
    (scratch := tmp_path / "scratch").mkdir()
    words = ["run", "mic2844a", "long.scn", "--engine", "icarus", "--vcd", "w.vcd"]
    with subprocess.Popen(
        [sys.executable, "-m", "backlit_sim", *words],
        cwd=tmp_path,
        env=os.environ | {"TMPDIR": str(scratch)},
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),  # the tests may run under nohup
    ) as command:
        while not (simulators := [each for each in psutil.Process(command.pid).children() if is_vvp(each)]):
            assert command.poll() is None
            time.sleep(0.05)
        assert list(tmp_path.glob(".w.vcd.*.part")) and list(scratch.iterdir())
        command.send_signal(number)
        assert command.wait(60) == 128 + number
        assert b"Traceback" not in command.stderr.read()
    assert not simulators[0].is_running()
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["long.scn", "scratch"]


def is_vvp(process):
    try:
        return process.name() == "vvp"
    except psutil.NoSuchProcess:
        return False
