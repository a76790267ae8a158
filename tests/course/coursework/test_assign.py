"""`dengue-class assign`, and the sheets that it makes, run as a student would run them."""

import csv
import json
import re
import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient

from dengue_lab.course.coursework.command import main
from dengue_lab.course.coursework.lessons import lesson_files, read_lesson

CLASS = "Daftar Hadir\n\nNo;NIM;Nama\n1;00511;Ayu <b>*Lestari*</b> $x$\n2;21/9/PA/7;Budi\n"
EXERCISES = ["2.1", "2.2", "2.5", "2.7", "11.1", "2.3"]


def assign(folder, *arguments, students=CLASS):
    (path := folder.parent / "class.csv").write_text(students, encoding="utf-8")
    return main(["assign", str(folder), *(arguments or EXERCISES), "--students", str(path)])


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def refusal(capsys, *arguments, **options):
    with pytest.raises(SystemExit) as stop:
        assign(*arguments, **options)
    assert stop.value.code == 1
    return capsys.readouterr().err


def marks_after_running(week, notebook):
    """The student's row, if they run this notebook and hand it in."""
    NotebookClient(notebook, timeout=300, kernel_name="python3").execute()
    (handed_in := week.parent / "handed-in").mkdir()
    nbformat.write(notebook, handed_in / "tugas.ipynb")
    assert main(["mark", str(week), str(handed_in)]) == 0
    with (week / "marks.csv").open(encoding="utf-8-sig", newline="") as stream:
        return next(csv.DictReader(stream))


@pytest.mark.parametrize("language", ["en", "id"])
def test_a_sheet_has_its_students_numbers_and_no_key(tmp_path, language):
    assert assign(week := tmp_path / "week3", *EXERCISES, "--language", language) == 0
    key = json.loads((week / "key.json").read_bytes())
    assert key["format"] == 1 and [s["id"] for s in key["students"]] == ["00511", "21/9/PA/7"]
    for student, name in zip(key["students"], ["00511", "21-9-PA-7"], strict=True):
        sheet = nbformat.read(week / f"sheets/{name}.ipynb", as_version=4)
        nbformat.validate(sheet)
        text, task = "\n".join(cell.source for cell in sheet.cells), student["tasks"]["2.1"]
        p = task["numbers"]["p"]
        assert f"$p = {p}$" in text and "$p = 0.2$" not in text
        assert task["key"]["number"] == pytest.approx((500 / 30) / (1 / 30 + p))
        assert sum(cell.source.startswith("answer = None") for cell in sheet.cells) == 6
        assert ("Latihan 2.1" in text, "Penalaran Anda" in text) == (language == "id",) * 2
        assert r"\frac{d{I_{v}}}{dt}" in text and "| $A_v$ |" in text
        assert ["`paper.endemic_values`" in cell.source for cell in sheet.cells].count(True) == 1
        for secret in ("<details>", "check(", "sqrt(q", str(task["key"]["number"])[:5], "<b>"):
            assert secret not in text


def test_a_late_student_changes_nobodys_files(tmp_path, capsys):
    assign(week := tmp_path / "a", *EXERCISES, "--language", "id", "--seed", "7")
    (week / "sheets/00511.ipynb").write_text("the lecturer's own changes")
    before, longer = contents(week), CLASS.replace("1;00511", "0;00300;Citra\n1;00511")
    assign(week, students=longer)
    after = contents(week)
    assert "New: '00300'" in capsys.readouterr().out
    assert [name for name in before if before[name] != after[name]] == ["key.json"]
    assign(tmp_path / "b", *EXERCISES, "--language", "id", "--seed", "7", students=longer)
    keys = [json.loads((tmp_path / name / "key.json").read_bytes()) for name in "ab"]
    assert keys[0]["students"] == keys[1]["students"] and keys[0]["stamp"] != keys[1]["stamp"]
    assign(week, students="NIM,Nama\n00999,Dewi\n")
    assert len(json.loads((week / "key.json").read_bytes())["students"]) == 4


@pytest.mark.parametrize(
    ("arguments", "students", "message"),
    [
        (["2.1"], CLASS, "was set with 2.1 2.2"),
        ([*EXERCISES, "--seed", "1"], CLASS, "--seed 0"),
        ([*EXERCISES, "--language", "id"], CLASS, "--language en"),
        (EXERCISES, CLASS.replace("00511", "511"), "leading zeros"),
        (EXERCISES, CLASS + "3;00511;Ayu\n", "line 6"),
        (["4.3"], CLASS, "no exercise 4.3. Lesson 4 has 4.1, 4.2, 4.4"),
        (["99.1"], CLASS, "not an exercise"),
        (["2.5-2.1"], CLASS, "must run upwards"),
        (["2.5-3.1"], CLASS, "inside one lesson"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(
    tmp_path, capsys, arguments, students, message
):
    assign(week := tmp_path / "week")
    before = contents(week)
    assert message in refusal(capsys, week, *arguments, students=students)
    assert contents(week) == before


def test_a_damaged_newer_or_missing_key_is_never_replaced(tmp_path, capsys):
    assign(week := tmp_path / "week")
    for text, message in [("[", "is damaged"), ("[]", "is damaged"), ('{"format": 2}', "Update")]:
        (week / "key.json").write_text(text)
        assert message in refusal(capsys, week) and (week / "key.json").read_text() == text
    (week / "key.json").unlink()
    assert "there is no key.json" in refusal(capsys, week)


def test_ranges_and_commas(tmp_path):
    assign(week := tmp_path / "week", "4.1-4.4", "2.1,2.2,", "4.2")
    questions = json.loads((week / "key.json").read_bytes())["questions"]
    assert [question["number"] for question in questions] == ["4.1", "4.2", "4.4", "2.1", "2.2"]


def test_the_worked_answers_to_the_whole_course_get_full_marks(tmp_path):
    numbers = [number for n in lesson_files() for number in read_lesson(n, "en").exercises]
    assign(week := tmp_path / "week", *numbers, "--language", "id")
    row = marks_after_running(week, nbformat.read(week / "solutions/00511.ipynb", as_version=4))
    questions = json.loads((week / "key.json").read_bytes())["questions"]
    expected = {q["number"]: "" if q["kind"] == "project" else "1" for q in questions}
    assert {number: row[number] for number in numbers} == expected


def test_a_sheet_shows_how_it_read_each_answer_and_not_whether_it_is_right(tmp_path):
    assign(week := tmp_path / "week")
    sheet = nbformat.read(week / "sheets/00511.ipynb", as_version=4)
    typed = {"2-1": '"500,0 nyamuk"', "2-2": "q/2 + sp.sqrt(q**2/4 + u*v)", "2-3": '"<i>?"'}
    cells = {cell.id.removeprefix("answer-"): cell for cell in sheet.cells}
    for name, answer in typed.items():
        cells[name].source = cells[name].source.replace("None", answer)
    row = marks_after_running(week, sheet)
    assert [row[number] for number in ("2.1", "2.2", "2.3", "2.5")] == ["0", "1", "", "0"]
    shown = {name: cells[name].outputs[0].data["text/markdown"] for name in [*typed, "2-5"]}
    assert "as **500**" in shown["2-1"] and "sqrt" in shown["2-2"]
    assert "cannot read" in shown["2-3"] and "<i>" not in shown["2-3"]
    assert "not answered" in shown["2-5"]
    assert not re.search("Correct|Not yet|fogging", " ".join(shown.values()))


def test_an_english_sheet_imports_nothing_that_it_does_not_need():
    probe = (
        "import sys, dengue_lab.course.coursework.sheet;"
        "sys.exit(bool({'pandas', 'polib', 'openpyxl', 'mistune'} & {*sys.modules}))"
    )
    assert subprocess.run([sys.executable, "-c", probe]).returncode == 0
