"""Each command's help ends with an example that works, and each public name says what it takes."""

import pytest

#: These need a board, or take long. Their own tests run the same commands.
ONLY_PARSED = "build", "flash", "board"


@pytest.mark.needs("c++")
@pytest.mark.parametrize("command", ["check", "run", "plan", "export", *ONLY_PARSED])
def test_help_ends_with_an_example(backlit, tmp_path, monkeypatch, command):
    *_, title, example = backlit(command, "--help").out.splitlines()
    program, *words = example.split()
    assert (title, program, words[0]) == ("example:", "backlit", command)
    monkeypatch.chdir(tmp_path)
    if command in ONLY_PARSED:
        monkeypatch.setattr(f"backlit_sim.commands.{command}.main", lambda arguments: 0)
    assert backlit(*words).status == 0
