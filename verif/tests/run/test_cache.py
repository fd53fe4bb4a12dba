"""A cached product is built once, and again after any damage."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from backlit.cache import cached_folder
from backlit.errors import ToolError
from backlit.yowasp import run_tool

CODE = bytes(range(256)) * 40


def change_a_byte(path):
    """Where neither the size nor the time shows it."""
    before, contents = path.stat(), bytearray(path.read_bytes())
    contents[len(contents) // 2] ^= 1
    path.write_bytes(contents)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def to_each_file(damage):
    return lambda folder: [damage(path) for path in list(folder.rglob("*")) if path.is_file()]


DAMAGE = {
    "cut short": lambda folder: os.truncate(folder / "inner/program", 4096),
    "one byte changed": lambda folder: change_a_byte(folder / "inner/program"),
    "a file deleted": lambda folder: (folder / "inner/program").unlink(),
    "a file renamed": lambda folder: (folder / "inner/program").rename(folder / "program"),
    "no longer executable": lambda folder: (folder / "inner/program").chmod(0o644),
    "all files emptied": to_each_file(lambda path: path.write_bytes(b"")),
    "only folders left": to_each_file(lambda path: path.unlink()),
    "a file in its place": lambda folder: (shutil.rmtree(folder), folder.touch()),
    "a build that was killed": lambda folder: folder.rename(folder.with_suffix(".part")),
}


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("BACKLIT_CACHE_DIR", str(tmp_path / "a cache"))
    return tmp_path / "a cache"


@pytest.fixture
def product():
    def build(folder):
        get.builds += 1
        (folder / "inner").mkdir()
        (folder / "inner/program").write_bytes(CODE)
        (folder / "inner/program").chmod(0o755)

    def get(_=None):
        return cached_folder("test", "key", build)

    get.builds = 0
    return get


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_product_is_built_again_once(product, damage):
    DAMAGE[damage](product())
    assert (product() / "inner/program").read_bytes() == CODE
    assert os.access(product() / "inner/program", os.X_OK)
    assert product.builds == 2


def test_callers_at_the_same_time_share_one_build(product):
    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(product, range(8)))) == product.builds == 1


def test_a_cache_that_cannot_be_written_names_the_way_out(product, cache):
    cache.touch()
    with pytest.raises(ToolError, match="BACKLIT_CACHE_DIR"):
        product()


@pytest.mark.needs("c++")
@pytest.mark.slow
def test_a_run_compiles_at_first_and_after_damage_and_else_imports_no_amaranth(scenario, cache):
    def run():
        words = "-X", "importtime", "-m", "backlit_sim", "run", "adm8843", scenario("high main 1ms")
        return subprocess.run([sys.executable, *words], capture_output=True, encoding="utf-8", check=True)

    first, second = run(), run()
    to_each_file(lambda path: os.truncate(path, path.stat().st_size // 2))(cache)
    third = run()
    assert "compiling" in first.stderr and "amaranth" in first.stderr and "damaged" not in first.stderr
    assert "compiling" not in second.stderr and "amaranth" not in second.stderr
    assert "damaged" in third.stderr
    assert first.stdout == second.stdout == third.stdout


@pytest.mark.slow
def test_a_yowasp_tool_compiles_itself_again_after_damage(tmp_path, cache, capsys):
    def compiled_to_pack():
        with pytest.raises(ToolError, match="Failed to open input file"):  # the tool's own words
            run_tool("icepack", "absent.asc", "absent.bin", folder=tmp_path)
        return "compiles itself" in capsys.readouterr().err

    assert compiled_to_pack() and not compiled_to_pack()
    change_a_byte(max(cache.rglob("*"), key=lambda path: path.stat().st_size))
    assert compiled_to_pack()
