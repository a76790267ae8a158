"""Marking: the files that come in, the mark for each kind of answer, and the pages."""

import base64
import copy
import json
import random
import re
import zipfile
from html.parser import HTMLParser

import pytest
from marking import (
    ANI,
    BUDI,
    CITRA,
    NAMES,
    NUMBERS,
    RIGHT,
    answer_cell,
    as_bytes,
    code,
    hand_in,
    make_week,
    marks,
    sheet,
    shown,
    table,
    zipped,
)

from dengue_lab import ModelError
from dengue_lab.course.coursework import handed_in, verdicts
from dengue_lab.course.coursework.mark import mark
from dengue_lab.course.coursework.markup import from_markdown
from dengue_lab.course.editions import edition, lessons_folder, notebooks_in
from dengue_lab.course.exercises import Verdict
from dengue_lab.words import say, speaking

FULL = ["1", "1", "1", "", "3"]
PNG = base64.b64encode(b"\x89PNG\r\n\x1a\n").decode()


@pytest.fixture
def week(tmp_path):
    return make_week(tmp_path / "week3")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_everyone_gets_a_row(week):
    summary = hand_in(week, {"a": sheet(ANI), "b": sheet(BUDI, ["7", "u*v", "backward", ""])})
    rows = table(week)
    assert list(rows[ANI]) == ["id", "name", *NUMBERS, "total", "notes"]
    assert {who: row["name"] for who, row in rows.items()} == NAMES
    assert [marks(row) for row in rows.values()] == [FULL, ["0", "0", "0", "", "0"], [""] * 5]
    assert rows[CITRA]["notes"] == "No sheet."
    assert "2 of 3 students" in summary and f"No sheet (1):\n  {CITRA} Citra" in summary
    assert (week / "feedback/21-123456-PA-1.html").exists()


def edited():
    cell = answer_cell("2.1", "answer = 3", "3")
    return cell | {"source": cell["source"].replace("3", "12.5")}


def failed(line):
    error = {"output_type": "error", "ename": "NameError", "evalue": "x"}
    return answer_cell("2.1", line, None) | {"outputs": [error]}


RIGHT_CELL = answer_cell("2.1", "answer = 25 / 2", "12.5")
UNTOUCHED = answer_cell("2.1", "answer = None  # days", None)


@pytest.mark.parametrize(
    ("cells", "expected", "note"),
    [
        ([RIGHT_CELL, RIGHT_CELL, UNTOUCHED], "1", ""),
        ([code("answer = 12.5"), answer_cell("2.1", "", "12.5")], "1", ""),
        ([UNTOUCHED], "0", "There is no answer."),
        ([failed("answer = None")], "0", "There is no answer."),
        ([answer_cell("2.1", "answer = print(3)", "")], "0", "but there is working"),
        ([UNTOUCHED, {"cell_type": "markdown", "source": "Hm"}], "0", "but there is reasoning"),
        ([answer_cell("2.1", "answer = 12.5", None)], "", "was not run"),
        ([edited()], "", "changed after"),
        ([UNTOUCHED | {"outputs": RIGHT_CELL["outputs"]}], "", "changed after"),
        ([failed("answer = x")], "", "an error"),
        ([], "", "deleted"),
        ([code("answer = 12.5") | {"id": "answer-2-1"}], "", "not recorded"),
        ([UNTOUCHED, code("answer = 12.5")], "", "not recorded"),
        ([answer_cell("2.1", "answer = 12.5\nanswer = None", "")], "", "not recorded"),
        ([answer_cell("2.1", "anwser = 12.5", "3")], "", "not recorded"),
        ([RIGHT_CELL, answer_cell("2.1", "answer = 3", "3")], "", "Several cells"),
        ([answer_cell("2.1", "answer = '12 +* ('", "12 +* (")], "", "could not be read"),
        ([answer_cell("2.1", "answer = 17.26", "17.26")], "0", "another student's numbers"),
        ([answer_cell("2.1", "answer = 31.7", "31.7")], "0", "another student's numbers"),
        ([answer_cell("2.1", "answer = 20", "20")], "0", ""),
    ],
)
def test_what_became_of_an_answer(week, cells, expected, note):
    notebook = sheet(ANI)
    notebook["cells"][2:3] = cells
    hand_in(week, {"a.ipynb": notebook})
    row = table(week)[ANI]
    assert marks(row)[:3] == [expected, "1", "1"]
    assert note in row["notes"] and ("2.1:" in row["notes"]) == bool(note)


@pytest.mark.parametrize("judge", [lambda *_: Verdict(None, "We cannot tell."), lambda *_: 1 / 0])
def test_an_undecided_answer_goes_to_a_person(week, monkeypatch, judge):
    monkeypatch.setattr(verdicts, "judge", judge)
    assert "2.10: The check could not decide." in hand_in(week, {"a": sheet(ANI)})
    assert marks(table(week)[ANI]) == [""] * 5


def test_no_code_is_run(week, tmp_path):
    program = f"open({str(tmp_path / 'ran')!r}, 'w')"
    notebook = sheet(ANI, [program] * 4)
    notebook["cells"].append(code(program))
    hand_in(week, {"a": notebook})
    assert marks(table(week)[ANI]) == [""] * 5
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("dropped", [["metadata"], ["id"], ["metadata", "id"]])
def test_an_editor_may_drop_traces(week, dropped):
    notebook = sheet(ANI, ["", *RIGHT[1:]])
    for part in [notebook, *notebook["cells"]]:
        for name in dropped:
            part.pop(name, None)
    hand_in(week, {"a": notebook})
    assert marks(table(week)[ANI]) == ["0", "1", "1", "", "2"]
    assert "2.1: There is no answer. " in table(week)[ANI]["notes"]


def test_a_zip_from_moodle(week, tmp_path):
    wrong = sheet(ANI, ["1", "u", "backward", ""])
    files = {
        "Ani_77_assignsubmission_file_/tugas (1).ipynb.txt": b"\xef\xbb\xbf" + as_bytes(sheet(ANI)),
        "Ani_77_assignsubmission_file_/.ipynb_checkpoints/tugas-checkpoint.ipynb": wrong,
        "__MACOSX/._tugas.ipynb": b"\0\5",
        "Budi/all.zip": zipped({"x\\more.zip": zipped({"../../jawaban": sheet(BUDI)})}),
        "c.json": json.dumps(sheet(CITRA)).encode("utf-16"),
    }
    (tmp_path / "moodle.zip").write_bytes(zipped(files))
    summary = mark(week, tmp_path / "moodle.zip", None)
    assert "3 of 3" in summary and "not marked" not in summary
    assert marks(table(week)[ANI]) == FULL
    assert {path.name for path in tmp_path.iterdir()} == {"week3", "moodle.zip"}


def test_other_files_are_listed_and_stop_nothing(week):
    mixed = sheet(BUDI) | {"metadata": sheet(CITRA)["metadata"]}
    newer = sheet(BUDI)
    newer["metadata"]["dengue_lab"]["format"] = 2
    stored = zipped({"x": sheet(BUDI)}, zipfile.ZIP_STORED)
    others = {
        f"{BUDI}.ipynb": (as_bytes(sheet(BUDI))[:900], "damaged or cut short"),
        "deep": (b'{"cells":' + b"[" * 100_000, "damaged"),
        "empty": (b"", "empty"),
        "scan.ipynb": (b"%PDF-1.4", "a PDF"),
        "photo.jpg": (b"\xff\xd8\xff", "not a notebook"),
        "data.json": ({"cells": 3}, "not a notebook"),
        "essay.docx": (zipped({"[Content_Types].xml": b"<"}), "office document"),
        "lesson.ipynb": ({"cells": [code("import dengue_lab")]}, "not a sheet"),
        "week2.ipynb": (sheet(BUDI, week="other"), "another week"),
        "guest.ipynb": (sheet("999"), "'999' is not on the class list"),
        "mixed.ipynb": (mixed, "sheets of both"),
        "newer.ipynb": (newer, "format"),
        "cut.zip": (stored[:200], "damaged zip"),
        "changed.zip": (stored.replace(b"forward", b"onwards"), "damaged in the zip"),
        "rare.zip": (zipped({"x": sheet(BUDI)}, zipfile.ZIP_BZIP2), "rare way"),
    }
    files = {name: content for name, (content, _) in others.items()}
    lines = hand_in(week, files | {"z": sheet(ANI)}).splitlines()
    for name, (_, problem) in others.items():
        assert any(line.startswith(f"  {name}") and problem in line for line in lines), name
    assert [marks(row) for row in table(week).values()] == [FULL, [""] * 5, [""] * 5]
    assert f"Perhaps it is '{BUDI}.ipynb'" in table(week)[BUDI]["notes"]


def test_any_json_in_any_place(week):
    chance = random.Random(3)
    odd = [None, 5, True, "", "\ud800", [], [None, 1], {}, {"a": []}, [[]], [{}], 1e400]
    files = {}
    for k in range(400):
        notebook = sheet(BUDI, reasoning="Why")
        notebook["cells"].append(code("plot()", shown({"image/png": PNG})) | {"attachments": {}})
        for _ in range(3):
            holder = notebook
            while True:
                place = chance.choice(list(holder) if type(holder) is dict else range(len(holder)))
                if type(holder[place]) not in (dict, list) or not holder[place]:
                    break
                if chance.random() < 0.2:
                    break
                holder = holder[place]
            holder[place] = copy.deepcopy(chance.choice(odd))
        files[f"odd{k}.ipynb"] = notebook
    summary = hand_in(week, {"all.zip": zipped(files), "a": sheet(ANI)})
    assert marks(table(week)[ANI]) == FULL
    assert "2 of 3" in summary.encode().decode()


def test_what_is_unpacked_is_bounded(week, monkeypatch):
    monkeypatch.setattr(handed_in, "MAX_SHEET", 20_000)
    monkeypatch.setattr(handed_in, "MAX_UNPACKED", 400_000)
    monkeypatch.setattr(handed_in, "MAX_FILES", 400)
    deep = as_bytes(sheet(BUDI))
    for _ in range(6):
        deep = zipped({"z": deep})
    files = {
        "a-large": b"{" + b" " * 20_000,
        "b-deep": deep,
        "c-many": zipped({str(k): b"" for k in range(300)}),
        "d-much": zipped({str(k): b"{" + b" " * 19_000 for k in range(40)}),
        "e": sheet(ANI),
    }
    summary = hand_in(week, {"all.zip": zipped(files)})
    for problem in ("a-large: it is larger", "zips deep", "c-many: it holds too many", "too much"):
        assert problem in summary
    assert marks(table(week)[ANI]) == FULL


def test_copies_are_marked_where_they_agree(week):
    other = sheet(ANI, ["13", *RIGHT[1:]])
    summary = hand_in(week, {"a": sheet(ANI), "b": other, "c": sheet(BUDI), "d": sheet(BUDI)})
    assert f"{ANI} Ani: a, b" in summary and "Budi: c, d" in summary
    assert marks(table(week)[ANI]) == ["", "1", "1", "", "2"]
    assert marks(table(week)[BUDI]) == ["0", "1", "1", "", "2"]
    assert "In b: 13" in Page(week / "reasoning.html").text
    (week.parent / "in/b").unlink()
    hand_in(week, {})
    assert marks(table(week)[ANI]) == FULL


def test_the_weeks_own_notebooks_are_not_handed_in(week):
    hand_in(week, {"a": sheet(ANI)}, source="week3/solutions")
    assert marks(table(week)[ANI]) == FULL
    assert "0 of 3" in mark(week, week.parent, None)
    assert marks(table(week)[ANI]) == [""] * 5


def test_bad_arguments(week, tmp_path):
    (tmp_path / "a.zip").write_bytes(b"PK\x03\x04 cut")
    for folder, source, message in [
        (tmp_path, week, "no key.json"),
        (week, tmp_path / "nowhere", "no folder or zip"),
        (week, tmp_path / "a.zip", "damaged zip"),
    ]:
        with pytest.raises(ModelError, match=message):
            mark(folder, source, None)
    assert not (week / "marks.csv").exists()


def test_students_text_stays_text(tmp_path):
    text = '<script>alert(1)</script><img src="x"> [a](b) $x$ &amp;'
    names = {ANI: "=1+1", BUDI: text, CITRA: " @a;=b"}
    week = make_week(tmp_path / "week3", names)
    notebook = sheet(BUDI, [text] * 4, reasoning=text)
    outputs = [shown({"text/html": text, "text/plain": text}), shown({"image/png": '"><script>'})]
    notebook["cells"].append(code(text, *outputs))
    summary = hand_in(week, {"a": notebook, "b.zip": zipped({f"{ANI};=1\x1b[0m<script>": b"x"})})
    for path in (week / "reasoning.html", week / f"feedback/{BUDI}.html"):
        page = Page(path)
        assert text in page.text and not {"script", "img"} & page.tags
        assert all(address.startswith("#") for address in page.addresses)
    rows = table(week)
    assert [rows[ANI]["name"], rows[CITRA]["name"]] == ["'=1+1", "'@a;'=b"]
    assert ";'=1" in rows[ANI]["notes"] and "\x1b" not in summary


def test_feedback_advises_and_keeps_the_key(week):
    hand_in(week, {"b": sheet(BUDI, ["7,0", "u*v", "", ""])})
    page = Page(week / f"feedback/{BUDI}.html")
    for part in ("μv=34.5", "as we read it: 7", "Not correct", "That is a week.", "no answer"):
        assert part in page.text
    assert "math" in page.tags and "$" not in page.text
    assert not any(secret in page.text for secret in ("17.25", "v + 1", "forward", "hint"))


def test_feedback_in_indonesian(tmp_path):
    week = make_week(tmp_path / "week3", language="id")
    hand_in(week, {"a": sheet(ANI)})
    text = Page(week / f"feedback/{ANI}.html").text
    assert "Benar. Nilai: 1." in text and "Belum dinilai." in text and "answer" not in text
    sentences = [text for name, text in vars(verdicts).items() if name.isupper()]
    for reason in [*verdicts.REASONS.values(), *sentences]:
        if isinstance(reason, str) and reason != verdicts.FITS_ANOTHER:
            with speaking("id"):
                assert say(reason) != reason


def test_reasoning_is_by_question_with_a_projects_work(week):
    project = sheet(ANI, reasoning="Because Ani")
    printed = {"output_type": "stream", "text": ["peak ", "41"]}
    project["cells"].append(code("plot(run)", shown({"image/png": PNG}), printed))
    hand_in(week, {"a": project, "b": sheet(BUDI, reasoning="Since Budi " + "x" * 10**6)})
    page = Page(week / "reasoning.html")
    first, *_, last = page.text.split("Find μv.")[1:]
    assert first.index("Because Ani") < first.index("Since Budi") and "key: 17.25" in first
    assert all(part in last for part in ("A plot", "plot(run)", "peak 41", "[...]"))
    assert f"data:image/png;base64,{PNG}" in page.addresses
    assert len(page.text) < 10**5 and "double-click" not in page.text


@pytest.mark.parametrize("language", ["en", "id"])
def test_every_statement_is_readable_offline(language, tmp_path):
    cells = [
        "".join(cell["source"])
        for lesson in notebooks_in(lessons_folder())
        for cell in json.loads(edition(lesson, False, language))["cells"]
    ]
    statements = [text for text in cells if re.match(r"### \w+ \d+\.\d+", text)]
    assert len(statements) > 80
    (tmp_path / "all.html").write_text("".join(map(from_markdown, statements)), encoding="utf-8")
    page = Page(tmp_path / "all.html")
    assert "math" in page.tags and not page.addresses
    assert not re.findall(r".*(?:[$\\]|\*\*).*", page.text)


def test_the_note_on_a_lesson_that_was_handed_in(week):
    hand_in(week, {"Ani.ipynb": {"cells": []}})
    assert table(week)[ANI]["notes"].endswith("not marked: it is not a sheet (it may be a lesson).")


def test_a_student_with_nothing_to_read_takes_one_line(week):
    hand_in(week, {"a": sheet(ANI, reasoning="Why"), "b": sheet(BUDI, ["20", "<i>", "", ""])})
    html = (week / "reasoning.html").read_text(encoding="utf-8")
    budis = [line for line in html.splitlines() if BUDI in line]
    assert html.count("<article") == 4 and [line[:4] for line in budis] == ["<li>"] * 4
    assert all(part in budis[0] for part in ("Not correct", "20", "key: 17.25"))
    page = Page(week / "reasoning.html")
    assert "<i>" in page.text and "i" not in page.tags
    assert page.addresses == [f"#q{number}" for number in NUMBERS]


@pytest.mark.parametrize(("typed", "note"), [("2.111", "mark thousands"), ("2 kg", "not be read")])
def test_a_thousands_point_is_named(tmp_path, monkeypatch, typed, note):
    monkeypatch.setattr("marking.DAYS", [2111])
    week = make_week(tmp_path / "week3")
    assert note in hand_in(week, {"a": sheet(ANI, [typed, *RIGHT[1:]])})
    assert table(week)[ANI]["2.1"] == "" and note in table(week)[ANI]["notes"]
