"""The Indonesian edition is whole and up to date, and the check of it can fail."""

import json
import re
import runpy
from pathlib import Path

import nbformat
import polib
import pytest
from nbclient import NotebookClient
from support import LESSONS, ROOT, need

import dengue_lab as dl
from dengue_lab import cli
from dengue_lab.course.editions import edition
from dengue_lab.course.translation import read_catalogue, read_entries

TOOL = runpy.run_path(str(ROOT / "tools/translations.py"))
ADVICE = "Run: python tools/translations.py --update"
each_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)


@each_lesson
def test_every_cell_has_a_translation_that_keeps_its_facts(lesson):
    catalogue, cells = TOOL["catalogue_of"](lesson), TOOL["markdown_cells"](lesson)
    assert list(TOOL["faults"](catalogue, cells)) == [], ADVICE
    assert len(catalogue) == len(cells)
    assert "diterjemahkan oleh model AI dan belum ditinjau penutur asli" in catalogue[0].msgstr


@each_lesson
def test_spelling(lesson):
    need(TOOL["can_spell"](), "no Indonesian dictionary: install hunspell and hunspell-id")
    catalogue, english = TOOL["catalogue_of"](lesson), lesson.read_text(encoding="utf-8")
    assert TOOL["misspelt"](catalogue, english) == []
    catalogue[0].msgstr += " Resikonya dirubah, the *analisa* hasilnya."
    assert TOOL["misspelt"](catalogue, english) == ["Resikonya", "analisa", "dirubah", "the"]


@pytest.mark.parametrize("name", ["checks", "coursework", "panel"])
def test_all_that_the_package_says_has_a_translation(name):
    catalogue = TOOL["catalogue_of"](Path(name))
    assert list(TOOL["sentence_faults"](catalogue, TOOL["sentences"]()[name])) == [], ADVICE
    need(TOOL["can_spell"](), "no Indonesian dictionary: install hunspell and hunspell-id")
    assert TOOL["misspelt"](catalogue, TOOL["english_of"](catalogue)) == []


def test_a_sentence_that_is_missing_gone_or_has_other_names_is_found():
    catalogue = TOOL["catalogue_of"](Path("coursework"))
    catalogue.find("This sheet is for **{who}**.").msgstr = "Lembar ini untuk **{siapa}**."
    catalogue.find("The equations of `{name}`:").msgid = "The old equations:"
    found = "\n".join(TOOL["sentence_faults"](catalogue, TOOL["sentences"]()["coursework"]))
    assert "`{name}`:' is missing" in found and "lacks the placeholder '{who}'" in found
    assert "'The old equations:' is gone" in found


ENGLISH = "## 2. Of 10,000 people, 0.5% fall by -3: $a\\text{ so }b$, `dl.r0`, [see](01.ipynb)."
INDONESIAN = (
    "## 2. Dari 10\u00a0000 orang, 0.5% turun -3: $a\\text{ jadi }b$, `dl.r0`, [ini](01.ipynb)."
)


def faults(translation, cell=ENGLISH, **entry):
    entries = [polib.POEntry(msgctxt="x", msgid=ENGLISH, msgstr=translation, **entry)]
    return "\n".join(TOOL["faults"](entries, {"x": cell}))


@pytest.mark.parametrize(
    ("old", "new", "kind"),
    [
        ("0.5", "0.6", "number"),
        ("0.5", "0,5", "number"),
        ("%", "", "number"),
        ("-3", "3", "number"),
        ("10\u00a0000", "10,000", "number"),
        ("10\u00a0000", "10.000", "number"),
        ("}b", "}c", "formula"),
        ("dl.r0", "dl.R0", "code"),
        ("01.ipynb", "02.ipynb", "link"),
        ("## ", "### ", "layout"),
    ],
)
def test_a_changed_fact_is_found(old, new, kind):
    assert faults(INDONESIAN) == ""
    assert f"lacks the {kind}" in faults(INDONESIAN.replace(old, new))


def test_missing_outdated_and_needless_entries_are_found():
    assert "is missing" in faults("")
    assert "still in English" in faults(ENGLISH)
    assert "is outdated" in faults(INDONESIAN, cell=ENGLISH.replace("fall", "rise"))
    assert "is outdated" in faults(INDONESIAN, flags=["fuzzy"])
    entries = [polib.POEntry(msgctxt="x", msgid="Old", msgstr="Lama")]
    missing, gone = TOOL["faults"](entries, {"y": "New"})
    assert "'New') is missing" in missing and "'Old') is gone" in gone


def test_an_update_keeps_the_old_translation_beside_the_old_english():
    entries = [polib.POEntry(msgctxt="x", msgid="One", msgstr="Satu", tcomment="a note")]
    for text in ("Two", "Three"):
        (entry,) = entries = TOOL["updated"](entries, {"x": text})
        assert (entry.msgid, entry.previous_msgid, entry.msgstr) == (text, "One", "Satu")
        assert entry.fuzzy and entry.tcomment == "a note"


def markdown_of(output):
    return output.get("data", {}).get("text/markdown", "")


def test_the_saved_checks_and_ledger_are_those_of_an_indonesian_run(tmp_path):
    saved, run = (nbformat.reads(edition(LESSONS[1], True, "id").decode(), 4) for _ in range(2))
    NotebookClient(run, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [
        [out.data for cell in lesson.cells for out in cell.get("outputs", []) if markdown_of(out)]
        for lesson in (saved, run)
    ]
    assert shown[0] == shown[1]
    for words in ("Latihan 1.1: belum dijawab", "Kesimpulan: berhasil", "letak dalam makalah"):
        assert words in str(shown[0])


@pytest.mark.parametrize("handout", [False, True])
def test_the_editions_differ_only_in_their_language(tmp_path, handout):
    for language in ("en", "id"):
        options = ["--no-launch", "--language", language, *["--no-solutions"] * handout]
        assert cli.main([str(tmp_path / language), *options]) == 0
    for lesson in LESSONS:
        name = lesson.relative_to(ROOT / "notebooks")
        english, indonesian = (nbformat.read(tmp_path / x / name, 4) for x in ("en", "id"))
        nbformat.validate(indonesian)
        first = next(cell for cell in indonesian.cells if cell.cell_type == "code")
        imports, call, rest = first.source.partition('\n\ndl.language("id")')
        assert call and "import dengue_lab as dl" in imports and "dl." not in imports
        first.source = imports + rest
        for one, other in zip(english.cells, indonesian.cells, strict=True):
            assert (one.source == other.source) == (one.cell_type == "code")
            for saved, retold in zip(one.pop("outputs", []), other.pop("outputs", []), strict=True):
                is_ours = re.search(r"^\*\*Exercise |Verdict: |\(reproduced: ", markdown_of(saved))
                assert (saved != retold) == bool(is_ours)
            assert {**one, "source": ""} == {**other, "source": ""}
        text = "".join(cell.source for cell in indonesian.cells)
        assert ("<summary>Pembahasan" in text) != handout and "<summary>Petunjuk" in text


def test_a_folder_in_another_language_is_kept_and_named(tmp_path, capsys):
    cli.main([str(tmp_path), "--no-launch", "--language", "id"])
    (tmp_path / LESSONS[0].name).write_text("my work")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.ipynb")}
    for language in ("id", "en"):
        cli.main([str(tmp_path), "--no-launch", "--language", language])
        assert ("folder of its own" in capsys.readouterr().out) == (language == "en")
    assert before == {path: path.read_bytes() for path in before}


def test_a_cell_that_a_lecturer_changed_stays_in_english(tmp_path):
    notebook = json.loads(LESSONS[0].read_bytes())
    notebook["cells"][0]["source"] = ["# My own title"]
    (lesson := tmp_path / LESSONS[0].name).write_text(json.dumps(notebook))
    cells = json.loads(edition(lesson, True, "id"))["cells"]
    assert cells[0]["source"] == ["# My own title"] and cells[2] != notebook["cells"][2]
    lesson.write_text("{")
    with pytest.raises(dl.ModelError, match=f"{lesson.name}' is damaged"):
        edition(lesson, True, "id")


ENTRY = 'msgctxt "x"\nmsgid "One"\nmsgstr "Satu é"\n'


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ENTRY.replace('é"', "é").encode(), "line 3: a text must begin and end"),
        (ENTRY.replace("é", '"é"').encode(), "line 3: a text"),
        (ENTRY.replace("é", "$\\beta$").encode(), "line 3: a text"),
        (ENTRY.encode("cp1252"), "line 3, is not UTF-8"),
        (ENTRY.encode("utf-16"), "line 1, is not UTF-8"),
        (f"{ENTRY}\n{ENTRY}".encode(), "2 entries for the cell 'x'"),
        (b'msgstr "Satu"\n', "line 1"),
    ],
)
def test_a_slip_in_a_po_file_is_named(tmp_path, content, message):
    (path := tmp_path / "lesson.po").write_bytes(ENTRY.replace("\n", "\r\n").encode("utf-8-sig"))
    assert read_catalogue(path) == {"One": "Satu é"}
    path.write_bytes(content)
    with pytest.raises(dl.ModelError, match=f"lesson.po.*{message}"):
        read_catalogue(path)


def test_obsolete_entries_and_tabs_are_read_as_gettext_reads_them(tmp_path):
    old = '#~ msgctxt "x"\n#~ msgid "One"\n#~ msgstr "Lama"\n'
    (path := tmp_path / "lesson.po").write_bytes((ENTRY.replace(' "', '\t"') + "\n" + old).encode())
    assert read_catalogue(path) == {"One": "Satu é"}
    assert {entry.msgctxt: entry.msgstr for entry in read_entries(path)} == {"x": "Satu é"}
