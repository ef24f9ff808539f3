"""The manual's examples work as they are printed, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from dsl.schema import spec_outline
from runtime.cli.app import app

ROOT = Path(__file__).parents[2]
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def read(page):
    return page.read_text(encoding="utf-8")


def prose(page):
    return FENCED.sub("", read(page))


def lines_of(script):
    return script.replace("\\\n", " ").splitlines()


def follow(page):
    """Does what a reader would: types the commands, saves the specs and runs the Python."""
    printed, names = "", {}
    for language, code in FENCED.findall(read(page)):
        if language == "sh" and "pip install" not in code:  # `make check-wheel` tries the install
            printed = "".join(map(typed, lines_of(code)))
        elif language == "yaml":
            Path(re.match(r"# (\S+)", code)[1]).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(code, names)
        yield language, code, printed


def typed(line):
    program, *arguments = shlex.split(line, comments=True)
    assert program == "plan"
    if arguments[0] in ("run", "simulate"):
        arguments += ["--jobs", "1"]  # spares the start of the workers
    ran = CliRunner().invoke(app, arguments, catch_exceptions=False)
    expected = re.search(r"# exits with (\d+)", line)
    assert ran.exit_code == (int(expected[1]) if expected else 0), f"{line}\n{ran.output}"
    return ran.output


def test_the_readme_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert {"sh", "python"} <= {language for language, *_ in follow(README)}
    assert Path("out/report.html").is_file()


def test_the_tour_runs_and_prints_what_it_quotes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = list(follow(ROOT / "docs/tutorial.md"))
    quotes = [(code, printed) for language, code, printed in blocks if language == "text"]
    assert quotes
    for quote, printed in quotes:
        assert " ".join(quote.split()) in " ".join(printed.split())


@each_page
def test_every_command_and_flag_exists(page):
    commands = get_command(app).commands
    scripts = [code for language, code in FENCED.findall(read(page)) if language == "sh"]
    lines = [line for script in scripts for line in lines_of(script)] + re.findall("`(.+?)`", prose(page))
    for line in lines:
        if call := re.match(r"plan (\w+)", line):
            flags = {"--help", *(flag for option in commands[call[1]].params for flag in option.opts)}
            assert set(re.findall(r" (--[\w-]+)", line)) <= flags, line


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_and_anchors_resolve(page):
    for link in re.findall(r"\]\((?!https?:)(\S+?)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.is_file(), link
        assert not anchor or anchor in anchors(target), link


def test_the_architecture_names_files_that_exist():
    paths = re.findall(r"`(\w+/[\w./-]+)`", prose(ROOT / "docs/architecture.md"))
    assert paths and [path for path in paths if not (ROOT / path).exists()] == []


def test_the_readme_links_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in read(README)] == []


def keys_in(rule):
    for name, inner in rule.get("properties", {}).items():
        yield name
        yield from keys_in(inner)
    if entry := rule.get("additionalProperties"):
        yield from keys_in(entry)


def test_the_reference_has_a_row_for_every_key_of_the_schema():
    """`test_declarations.py` holds each table to the schema; this notices a table that is missing."""
    rows = re.findall(r"^\| `(?:[\w.]+\.)?(\w+)` \|", read(ROOT / "docs/spec.md"), re.MULTILINE)
    assert set(keys_in(spec_outline())) - set(rows) == set()
