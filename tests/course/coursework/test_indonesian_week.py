"""An Indonesian week: its sheets, notes and pages have no English, and its marks are the same."""

import html
import json
import re
from functools import cache

import nbformat
import pytest
from indonesian import foreign_words
from marking import ANI, BUDI, CITRA, NAMES, answer_cell, hand_in, make_week, marks, sheet, table
from nbclient import NotebookClient

import dengue_lab as dl
from dengue_lab import words
from dengue_lab.course import editions
from dengue_lab.course.coursework.assign import assign
from dengue_lab.course.coursework.lessons import lesson_files, read_lesson
from dengue_lab.course.coursework.working import comments_in
from dengue_lab.words import is_english


def assigned(folder, exercises, language):
    folder.mkdir()
    (folder / "class.csv").write_text("NIM,Nama\n511,Ayu\n")
    assign(folder / "week", exercises, folder / "class.csv", language, 0)
    return folder / "week"


def test_the_keys_do_not_depend_on_the_language_and_every_comment_does(tmp_path):
    numbers = [number for n in lesson_files() for number in read_lesson(n, "en").exercises]
    indonesian = assigned(tmp_path / "id", numbers, "id")
    dl.language("id")  # the caller's language must not reach an English week
    english = assigned(tmp_path / "en", numbers, "en")
    keys = []
    for week in (english, indonesian):
        (student,) = json.loads((week / "key.json").read_bytes())["students"]
        keys.append([task["key"] for task in student["tasks"].values()])
    assert keys[0] == keys[1]
    for name in ("sheets/511.ipynb", "solutions/511.ipynb"):
        said = {}
        for week in (english, indonesian):
            cells = nbformat.read(week / name, 4).cells
            code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
            assert ('\ndl.language("id")\n' in code) == (week == indonesian)
            said[week] = foreign_words(" ".join(comments_in(code).values()))
        assert "the" in said[english] and not said[indonesian]


def test_a_sheets_receipts(tmp_path):
    week = assigned(tmp_path / "id", ["1.3", "2.1", "2.2", "5.3"], "id")
    notebook = nbformat.read(week / "sheets/511.ipynb", 4)
    cells = {cell.id.removeprefix("answer-"): cell for cell in notebook.cells}
    for name, answer in {"1-3": '"22,405"', "2-2": '"q/(u"', "5-3": '"ke depan"'}.items():
        cells[name].source = cells[name].source.replace("None", answer)
    NotebookClient(notebook, timeout=300, kernel_name="python3").execute()
    shown = [cells[name].outputs[0].data["text/markdown"] for name in ("1-3", "2-1", "2-2", "5-3")]
    assert shown[0].endswith("**22405 atau 22.405**") and shown[3].endswith("**maju**")
    assert shown[1] == "**Latihan 2.1:** belum dijawab." and "tidak memiliki pasangan" in shown[2]
    assert not foreign_words(" ".join(shown))


def marked(folder, language):
    """A week with most kinds of note."""
    folder.mkdir()
    week = make_week(folder / "week3", NAMES | {"4": "Dewi"}, language)
    hand_in(week, {"a": sheet(ANI), "b": sheet(BUDI)}, "first")
    not_run = sheet(CITRA, ["31,750", "u*(v", "mundur", "Jadi."], reasoning="Jadi.")
    not_run["cells"][5] |= answer_cell("2.10", "answer = 1", None)
    late = {
        "a": sheet(ANI, ["17,250", "", "?", ""]),
        "b": sheet(BUDI, ["1725", "u*(v", "maju", ""]),
        "c": not_run,
        "d": sheet(CITRA, ["31,750", "u", "mundur", ""]),
        "Dewi/e": sheet(ANI),
    }
    hand_in(week, late, "late")
    return week


@pytest.mark.parametrize("own_language", ["en", "id"])
def test_marking_gives_the_same_marks_and_speaks_the_weeks_language(tmp_path, own_language):
    dl.language(own_language)
    english, indonesian = (marked(tmp_path / language, language) for language in ("en", "id"))
    assert is_english() == (own_language == "en")
    rows = [table(week) for week in (english, indonesian)]
    assert [marks(row) for row in rows[0].values()] == [marks(row) for row in rows[1].values()]
    assert marks(rows[1][ANI])[:3] == ["0", "1", ""]
    assert "another student's numbers" in rows[0][ANI]["notes"]
    assert "milik mahasiswa lain" in rows[1][ANI]["notes"]
    for row in rows[1].values():
        assert row["notes"] and not foreign_words(row["notes"], NAMES, "Dewi")
    as_set = "week3 Exercise Find Let Which way Explore A plot See Dewi"  # the texts of make_week
    for page in [*indonesian.glob("feedback/*.html"), indonesian / "reasoning.html"]:
        markup = r"<style.*?</style>|<math.*?</math>|<(pre|code).*?</\1>|<[^>]*>"
        text = html.unescape(re.sub(markup, " ", page.read_text(encoding="utf-8"), flags=re.S))
        assert not foreign_words(text, NAMES, CITRA, as_set), page.name


def test_a_slip_in_a_po_file_is_named_and_changes_no_mark(tmp_path, monkeypatch):
    week = make_week(tmp_path / "week3", language="id")
    hand_in(week, {"a": sheet(ANI)})
    before = {name: (week / name).read_bytes() for name in ("marks.csv", "marking.json")}
    (tmp_path / "id").mkdir()
    (tmp_path / "id/checks.po").write_text('msgid "Correct."\nmsgstr "Benar.\n')
    (tmp_path / "id/00_start_here.po").write_text('msgid "One"\nmsgstr "Satu"\n')
    monkeypatch.setattr(editions, "translations_folder", lambda: tmp_path)
    monkeypatch.setattr(words, "_catalogue", cache(words._catalogue.__wrapped__))
    with pytest.raises(dl.ModelError, match="checks.po, line 2"):
        hand_in(week, {})
    assert before == {name: (week / name).read_bytes() for name in before}
    with pytest.raises(dl.ModelError, match="checks.po, line 2"):
        editions.edition(lesson_files()[0], True, "id")
