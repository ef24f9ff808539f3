import os

import pytest

from dsl import InputError
from runtime.files import prepare_folder, write_atomically, write_csv
from tests.runtime.presentation.samples import read_csv


@pytest.mark.parametrize("fault", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_write_that_fails_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch, fault):
    def fail(_):
        raise fault

    path = tmp_path / "result.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError if isinstance(fault, OSError) else KeyboardInterrupt):
        write_atomically(path, "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("result.json", "old")]


def test_a_file_gets_the_usual_permissions_and_its_folders(tmp_path):
    (tmp_path / "usual").touch()
    write_atomically(tmp_path / "a" / "b" / "ours", "深圳")
    assert (tmp_path / "a/b/ours").read_bytes() == "深圳".encode()
    assert (tmp_path / "a/b/ours").stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_a_link_is_written_through_and_a_pipe_is_not_replaced(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    write_atomically(tmp_path / "link", b"x")
    assert (tmp_path / "link").is_symlink() and (tmp_path / "real").read_bytes() == b"x"
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="pipe: is a folder or a device"):
        write_atomically(tmp_path / "pipe", b"x")


@pytest.mark.parametrize("folder", ["taken", "taken/below"])
def test_a_folder_behind_a_file_is_refused(tmp_path, folder):
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match="a file is in the way"):
        prepare_folder(tmp_path / folder)


@pytest.mark.parametrize(
    "text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t=1", "\r=1", "＝1+1", "-1\n=2"]
)
def test_text_that_a_spreadsheet_would_run_is_quoted_in_cells_and_headings(tmp_path, text):
    write_csv(tmp_path / "t.csv", [text], [[text]])
    assert read_csv(tmp_path / "t.csv") == [{f"'{text}": f"'{text}"}]


def test_other_cells_stay_as_they_are(tmp_path):
    row = ["深圳", 'a,"b"\nc', "007", "-25%", -1.5, 0.1 + 0.2, None, float("inf")]
    write_csv(tmp_path / "t.csv", list("abcdefgh"), [row])
    assert (tmp_path / "t.csv").read_bytes().startswith(b"\xef\xbb\xbfa,b,c,d,e,f,g,h\r\n")
    (read,) = read_csv(tmp_path / "t.csv")
    assert list(read.values()) == [*row[:4], "-1.5", "0.30000000000000004", "", ""]


@pytest.mark.parametrize(("name", "start"), [("Futian", "name"), ("福田", "\ufeffname")])
def test_a_table_for_scripts_has_a_byte_order_mark_only_where_excel_needs_it(tmp_path, name, start):
    write_csv(tmp_path / "table.csv", ["name"], [[name]], for_scripts=True)
    assert (tmp_path / "table.csv").read_text(encoding="utf-8").split() == [start, name]
