import json
import shutil
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from dsl import InputError
from dsl.schema import spec_schema
from runtime.cli.app import app
from runtime.results.storage import result_schema
from tests.runtime.presentation.samples import AIR, ReadPage


def printed(*arguments):
    outcome = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert outcome.exit_code == 0
    return outcome.stdout


def test_schema_prints_the_specs_or_the_results():
    assert json.loads(printed("schema")) == spec_schema()
    assert json.loads(printed("schema", "--result")) == result_schema()


def test_show_prints_the_table_and_the_analysis_of_a_file_or_its_folder(awkward, awkward_folder):
    text = printed("show", awkward_folder)
    assert text == printed("show", awkward_folder / "result.json")
    for heading in (
        "Cost a day",
        "Hubs to build",
        "Within two hours",
        "Share served",
        "connected",
        "dominated",
    ):
        assert heading in text
    sites = text.partition("Potential of each site")[2]
    assert all(site in sites for site in awkward.scenario.sites.ids)
    assert sites.count("*") == len(awkward.modes[AIR].hubs) + 1  # and the footnote


def test_show_as_json_gives_the_saved_document(awkward_folder):
    saved = json.loads((awkward_folder / "result.json").read_bytes())
    assert json.loads(printed("show", awkward_folder, "--json")) == saved


@pytest.mark.parametrize(
    ("out", "page"), [(None, "report.html"), (".", "report.html"), ("new/a.html", "new/a.html")]
)
def test_report_needs_only_the_result_file(awkward_folder, tmp_path, out, page):
    source = shutil.copy(awkward_folder / "result.json", tmp_path / "copy.json")
    assert printed("report", source, *(["--out", tmp_path / out] if out else [])) == ""
    assert AIR in ReadPage(tmp_path / page).figures


def test_report_never_writes_over_a_result(awkward_folder):
    with pytest.raises(InputError, match="exists and is not a page"):
        printed("report", awkward_folder, "--out", awkward_folder / "result.json")


def test_report_refuses_a_folder_with_nothing_to_draw(tmp_path):
    with pytest.raises(InputError, match="holds none of result.json, sweep.json, sensitivity.json"):
        printed("report", tmp_path)


def test_printing_a_result_loads_no_drawing_library(awkward_folder):
    script = (
        "import sys, runtime; from runtime.presentation.deliver import deliver_result;"
        "deliver_result(runtime.load_result(sys.argv[1]), None, False);"
        "sys.exit(' '.join({'plotly', 'jinja2'} & set(sys.modules)) or 0)"
    )
    outcome = subprocess.run([sys.executable, "-c", script, awkward_folder], capture_output=True, check=False)
    assert (outcome.returncode, outcome.stderr) == (0, b"")


def test_a_folder_of_results_is_refused_with_one_to_name_in_its_place(awkward_folder, tmp_path):
    shutil.copytree(awkward_folder, tmp_path / "sweep" / "first")
    with pytest.raises(InputError, match=r"Name a folder inside it, such as .*first"):
        printed("show", tmp_path / "sweep")
