import pytest


@pytest.fixture
def check(backlit, tmp_path):
    """Run `backlit check` on a file with this text."""

    def run(chip, text, *flags, name="input"):
        (tmp_path / name).write_text(text, "utf-8")
        return backlit("check", chip, tmp_path / name, *flags)

    return run
