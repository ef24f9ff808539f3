"""What every command owes the shell: help, completion, and errors in the words that were typed."""

from importlib import metadata

import pytest

from runtime.cli.app import COMMANDS
from tests.runtime.studies.support import LINE


def test_version(command):
    assert command("--version") == (0, f"vertiplan {metadata.version('vertiplan')}\n", "")


@pytest.mark.parametrize("name", ["", *(one.__name__ for one in COMMANDS)])
def test_h_is_help(command, name):
    code, output, _ = command(*name.split(), "-h")

    assert (
        code == 0
        and output.startswith(f"Usage: plan {name}")
        and output == command(*name.split(), "--help")[1]
    )


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("plan com", ["compile", "compare"]),
        ("plan sweep x --ke", ["--keep-hubs"]),
        ("plan run x --method gl", ["global"]),
    ],
)
def test_completion(command, monkeypatch, typed, offered):
    monkeypatch.setenv("_PLAN_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", typed)
    monkeypatch.setenv("COMP_CWORD", str(typed.count(" ")))

    assert command()[1].split() == offered


@pytest.mark.parametrize(
    ("name", "flag", "value"),
    [
        ("run", "--gap", "wide"),
        ("run", "--gap", ""),
        ("run", "--time-limit", "0"),
        ("run", "--solver", "other"),
        ("run", "--same-parcels", "nobody"),
        ("compile", "--method", "atuo"),
        ("sweep", "--vary", "pooling=-1"),
        ("sweep", "--vary", "hubs.max=2,3"),
        ("sensitivity", "--gap", "-1"),
        ("sensitivity", "--key", "hubs.max"),
        ("sensitivity", "--steps", "10"),
    ],
)
def test_an_error_names_the_flag_that_was_typed(command, name, flag, value):
    code, _, errors = command(name, LINE, flag, value)

    assert code == 2 and errors.startswith(flag) and value in errors
    assert "--set" not in errors and len(errors.splitlines()) == 1


def test_a_refused_step_of_a_key_names_that_flag(command):
    _, output, _ = command("sensitivity", LINE, "--key", "pooling", "--steps=-100%", "--mode", "direct")

    assert '--key "pooling"' in " ".join(output.split())


@pytest.mark.parametrize(
    "arguments",
    [
        ("run", LINE, "--jobs", 1, "--out"),
        ("compile", LINE, "--export"),
        ("init",),
        ("generate", "--points", 30),
    ],
)
def test_a_files_name_for_a_folder_is_questioned_and_the_place_is_told(command, tmp_path, arguments):
    code, output, errors = command(*arguments, tmp_path / "report.html")

    question, _, rest = errors.partition("\n")
    assert (
        code == 0
        and "takes a folder" in question
        and question.endswith(f"Did you mean {tmp_path / 'report'}?")
    )
    assert str(tmp_path / "report.html") in "".join((output + rest).split())


def test_a_folders_name_for_a_page_is_questioned(command, awkward_folder, tmp_path):
    assert (
        f"Did you mean {tmp_path / 'pages.html'}?"
        in command("report", awkward_folder, "--out", tmp_path / "pages")[2]
    )
