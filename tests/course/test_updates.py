"""A student's copies, made by each release's own command, are known and brought up to date."""

import json
import os
import random
import re
import shutil
import subprocess
import sys
import tarfile
from collections import defaultdict
from io import BytesIO

import fingerprints
import nbformat
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from support import LESSONS, ROOT, need

import dengue_lab as dl
from dengue_lab import cli
from dengue_lab.course import copies, editions, updates
from dengue_lab.course.fingerprints import RECORD, released_editions

RELEASES = list(json.loads((ROOT / "tests/released.json").read_bytes()))
KINDS = [
    ("990bc5b", "en", True),
    ("990bc5b", "en", False),
    ("ded93cf", "en", True),
    ("ded93cf", "en", False),
    ("ded93cf", "id", True),
    ("ded93cf", "id", False),
]
START, FOGGING, SEASONS = (LESSONS[number].name for number in (0, 2, 4))
SET_UP_CELL = """# In the browser, run this cell first.
import sys

if sys.platform == "emscripten":
    import piplite

    await piplite.install(["dengue-lab"])
    import dengue_lab.browser"""


def add_set_up_cell(path):
    """As the browser edition of ded93cf did."""
    notebook = read(path)
    first = next(i for i, cell in enumerate(notebook.cells) if cell.cell_type == "code")
    notebook.cells.insert(first, new_code_cell(SET_UP_CELL, id="browser-set-up"))
    nbformat.write(notebook, path)


def need_history():
    known = shutil.which("git") and not any(
        subprocess.run(["git", "cat-file", "-e", x], cwd=ROOT, capture_output=True).returncode
        for x in RELEASES
    )
    need(known, "the releases are read from git's history")


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """For each kind of copy, a folder that the release wrote."""
    need_history()
    place, folders = tmp_path_factory.mktemp("releases"), {}
    commands = defaultdict(list)
    for release, language, solutions in KINDS:
        folder = folders[release, language, solutions] = place / f"{release}{language}{solutions}"
        arguments = [str(folder), "--no-launch"]
        arguments += [] if solutions else ["--no-solutions"]
        arguments += [] if language == "en" else ["--language", language]
        commands[release].append(f"assert main({arguments!r}) == 0")
    for release, calls in commands.items():  # one process for each release
        with tarfile.open(fileobj=BytesIO(fingerprints.git("archive", release))) as archive:
            archive.extractall(place / release, filter="data")
        script = "\n".join(["from dengue_lab.cli import main", *calls])
        environment = os.environ | {"PYTHONPATH": str(place / release)}
        command = [sys.executable, "-c", script]
        subprocess.run(command, cwd=place / release, env=environment, check=True)
    return folders


@pytest.fixture
def run(tmp_path, capsys):
    def command(*flags):
        capsys.readouterr()
        assert cli.main([str(tmp_path), "--no-launch", *flags]) == 0
        return capsys.readouterr().out

    return command


def read(path):
    return nbformat.read(path, as_version=4)


def sources(path):
    return [cell.source for cell in read(path).cells]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def updated(path):
    return path.with_stem(f"{path.stem}-v{dl.__version__}")


def named(said):
    return re.findall(r"^  (.*)$", said, re.M)


def index_of(cells, text):
    return next(i for i, cell in enumerate(cells) if text in cell.source)


def work_in(path, seed):
    """Answer, edit, add and delete at random. Give what was written, by exercise or by a mark."""
    notebook, draw, cells, work = read(path), random.Random(seed), [], {}
    for number, cell in enumerate(notebook.cells):
        mark, chance = f"mine_{number}_", draw.random()
        if cell.cell_type == "code" and "answer = None" in cell.source:
            cell.source = cell.source.replace("None", repr(mark))
            work[mark] = re.search(r'check\(".*"', cell.source)[0]
        elif chance < 0.1:
            cell.source += f"\n# {mark}"
            work[mark] = cell.source
        elif chance < 0.15:
            continue
        if cell.cell_type == "code" and seed % 2:
            cell.outputs, cell.execution_count = [], None
        cells.append(cell)
        if draw.random() < 0.1:
            cells.append(draw.choice([new_code_cell, new_markdown_cell])(f"# added_{number}_"))
            work[f"added_{number}_"] = cells[-1].source
    notebook.cells = cells
    nbformat.write(notebook, path)
    return work


def test_the_fingerprints_are_those_of_every_release():
    assert list(json.loads(RECORD.read_bytes())) == RELEASES, "Run tools/fingerprints.py."
    for old in released_editions():
        assert (ROOT / "notebooks" / old.lesson).is_file()
    need_history()
    assert RECORD.read_text(encoding="utf-8") == fingerprints.record()


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_a_released_copy_is_updated_and_no_work_is_lost(released, tmp_path, run, kind):
    _, language, solutions = kind
    shutil.copytree(released[kind], tmp_path, dirs_exist_ok=True)
    today, corrected = {}, []
    for path in editions.notebooks_in(tmp_path):
        lesson = ROOT / "notebooks" / path.relative_to(tmp_path)
        today[path] = nbformat.reads(editions.edition(lesson, solutions, language), 4).cells
        if sources(path) != [cell.source for cell in today[path]]:
            corrected.append(path)
    assert [copy.path for copy in copies.to_update(copies.copies_in(tmp_path))] == corrected

    work = {path: work_in(path, seed) for seed, path in enumerate(today)}
    found = copies.copies_in(tmp_path)
    assert [(c.origin.language, c.solutions) for c in found] == [(language, solutions)] * len(today)
    before = contents(tmp_path)
    run("--update")
    after = contents(tmp_path)
    assert before.items() <= after.items()
    for path in (copy.path for copy in found if copy.corrected):
        nbformat.validate(json.loads(after[updated(path)]))
        cells = read(updated(path)).cells
        assert len({cell.id for cell in cells}) == len(cells)
        for mark, text in work[path].items():
            (cell,) = (cell for cell in cells if mark in cell.source)
            assert text in cell.source
        whole = "\n".join(cell.source for cell in cells)
        assert all(cell.source in whole for cell in today[path] if "check(" not in cell.source)
        code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
        checked = re.findall(r'^check\("(.*)"', code, re.M)
        assert len(checked) == len(set(checked))
    for path in after.keys() - before.keys():
        assert (b'"solution"' in after[path]) == solutions
        assert (b"<summary>Petunjuk" in after[path]) == (language == "id")
    assert "No lesson needs" in run("--update") and "corrected" not in run("--language", language)
    assert contents(tmp_path) == after


@pytest.mark.parametrize("language", ["en", "id"])
@pytest.mark.parametrize("handout", [[], ["--no-solutions"]])
def test_todays_lesson_filled_in_is_not_called_corrected(tmp_path, run, language, handout):
    run("--language", language, *handout)
    for seed, path in enumerate(editions.notebooks_in(tmp_path)):
        work_in(path, seed)
    said = run("--language", language)
    assert "corrected" not in said and "cannot read" not in said


@pytest.fixture
def first(released, tmp_path):
    """Put one lesson of the first release in the folder."""
    return lambda name: shutil.copyfile(released[KINDS[0]] / name, tmp_path / name)


def test_work_on_an_exercise_that_is_gone_keeps_its_question(first, run):
    notebook = read(path := first(SEASONS))
    at = index_of(notebook.cells, 'check("4.3"')
    question = notebook.cells[at - 1].source
    notebook.cells[at].source = 'answer = 12\ncheck("4.3", answer)'
    notebook.cells.insert(at + 1, new_markdown_cell("My reasoning"))
    nbformat.write(notebook, path)
    run("--update")
    cells = read(updated(path)).cells
    at = index_of(cells, question)
    assert "no longer in the lesson" in cells[at].source
    assert cells[at + 1].cell_type == "code" and cells[at + 1].source.startswith("answer = 12")
    assert cells[at + 2].source == "My reasoning" and "Exercise 4.4" in cells[at + 3].source


def test_an_updated_lesson_runs_and_checks_the_old_answers(first, run, tmp_path):
    notebook = read(path := first(START))
    cells = notebook.cells
    for solution in [cell for cell in cells if "solution" in cell.metadata.get("tags", [])]:
        block = re.search(r"```python\n(.*?)```", solution.source, re.S)[1]
        cells[cells.index(solution) - 2].source = block
    cells.insert(3, new_code_cell("a_name_that_has_gone"))
    nbformat.write(notebook, path)
    add_set_up_cell(path)
    run("--update")
    notebook = read(updated(path))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.ename for output in outputs if "ename" in output] == ["NameError"]
    assert "0.1: Correct" in str(outputs) and "0.2: Correct" in str(outputs)


def test_imports_that_the_students_cells_need_are_kept(first, run):
    notebook = read(path := first(FOGGING))
    imports = notebook.cells[index_of(notebook.cells, "import matplotlib.pyplot as plt")]
    imports.source += "\nfrom fractions import Fraction\nimport os.path, csv\nimport unused"
    notebook.cells += [new_code_cell("plt.plot(Fraction(1), os.sep)"), new_code_cell("%time 1")]
    nbformat.write(notebook, path)
    run("--update")
    nbformat.validate(notebook := read(updated(path)))
    code, names = [cell.source for cell in notebook.cells if cell.cell_type == "code"], {}
    exec(code[0] + "\n" + code[1], names)
    assert {"plt", "Fraction", "os", "dl"} <= names.keys()


def test_a_download_from_the_browser_is_known_under_any_name(released, tmp_path, run):
    path = shutil.copyfile(released[KINDS[0]] / FOGGING, tmp_path / "tugas Siti (1).ipynb")
    add_set_up_cell(path)
    assert named(run()) == [path.name]
    run("--update")
    code = [cell for cell in read(updated(path)).cells if cell.cell_type == "code"]
    assert "piplite" in code[0].source and "piplite" not in str(code[1:])


@pytest.mark.parametrize("ids", ["none", "in the metadata"])
def test_a_copy_whose_editor_dropped_the_ids_keeps_its_answers(first, run, ids):
    notebook = json.loads((path := first(FOGGING)).read_bytes())
    for cell in notebook["cells"]:
        name = cell.pop("id")
        cell["metadata"] |= {} if ids == "none" else {"id": name}
        text = "".join(cell["source"]).replace("answer = None", "answer = 7  # \ud83d")
        cell["source"] = text.replace("\n", "\r\n")
    path.write_text(json.dumps(notebook), encoding="utf-8-sig")
    run("--update")
    nbformat.validate(json.loads(updated(path).read_bytes()))
    (answer,) = (text for text in sources(updated(path)) if re.match(r'[^<]*check\("2.3', text))
    assert "answer = 7" in answer and "You edited" not in str(sources(updated(path)))


def test_later_work_in_either_file_is_never_replaced(first, run, tmp_path):
    path = first(FOGGING)
    run("--update")
    work_in(updated(path), seed=1)
    notebook = read(path)
    for cell in notebook.cells:  # only run again, and saved
        cell.get("outputs", []).clear()
    nbformat.write(notebook, path)
    assert not named(run())
    notebook.cells.append(new_markdown_cell("I went on in the old file"))
    nbformat.write(notebook, path)
    assert named(run()) == [FOGGING]
    before = contents(tmp_path)
    run("--update")
    (new,) = contents(tmp_path).items() - before.items()
    assert new[0].stem == f"{updated(path).stem}-2" and b"I went on" in new[1]
    assert not named(run())


def test_damaged_and_foreign_files_stop_nothing(first, run, tmp_path):
    whole = first(FOGGING).read_text(encoding="utf-8")
    questions = [cell for cell in read(LESSONS[2]).cells if cell.source.startswith("### Exercise")]
    others = ["", "[]", "[" * 10**5, whole[:5000], '{"cells": 3}', '{"cells": [null]}']
    others += ['{"cells": []}', '{"cells": [{"cell_type": "code", "source": [1]}]}']
    others.append(nbformat.writes(new_notebook(cells=questions)))
    for number, text in enumerate(others):
        (tmp_path / f"{number}.ipynb").write_text(text, encoding="utf-8")
    (tmp_path / START).write_bytes(b"\xff\xfe\x00")
    (tmp_path / "folder.ipynb").mkdir()
    (tmp_path / ".ipynb_checkpoints").mkdir()
    (tmp_path / ".ipynb_checkpoints" / FOGGING).write_text(whole, encoding="utf-8")
    said = run("--update")
    assert said.count("Wrote") == 1 and f"Kept {START}, but cannot read it" in said


def test_an_update_that_cannot_be_written_does_not_stop_the_rest(first, tmp_path, capsys):
    first(FOGGING).rename(tmp_path / ("0" * 249 + ".ipynb"))  # no room for a longer name
    path = first(SEASONS)
    assert cli.main([str(tmp_path), "--no-launch", "--update"]) == 1
    assert "Cannot write the update of 000" in capsys.readouterr().err and updated(path).exists()


def test_a_mistyped_folder_is_not_made_by_an_update(tmp_path, capsys):
    with pytest.raises(SystemExit):
        cli.main([str(tmp_path / "lesons"), "--update"])
    assert "no folder" in capsys.readouterr().err and not (tmp_path / "lesons").exists()


def cells_of(text):
    """`id: source` on each line. A source that starts with a letter in lower case is code."""
    cells = []
    for line in text.strip().splitlines():
        name, source = line.strip().replace(" / ", "\n").split(": ", 1)
        new_cell = new_code_cell if source[0].islower() else new_markdown_cell
        cells.append(new_cell(source, id=name))
    return cells


OLD = """
    a: # Title
    b: x = 1
    c: The claim that we shall withdraw
    d: y = 2 * x
    e: A rate is one over the mean time
    f: z = 3
    g: ### Exercise 0.1
    h: answer = None / check("0.1", answer)
    i: ## Summary
    j: The end
"""
THEIRS = """
    m0: My name
    a: # Title
    b: x = 5
    c: The claim that we shall withdraw
    m1: Is that so?
    d: y = 2 * x + 1
    e: A rate is one over the mean time
    m2: print(y)
    f: z = 3
    g: ### Exercise 0.1
    m3: answer = q / check('0.1', answer)
    i: ## Summary
    j: The end
"""
NEW = """
    a: # Title
    b: x = 1
    new: Something else holds
    d: y = 3 * x
    f: A rate is one over the mean waiting time
    e: z = 3
    g: ### Exercise 0.2
    h: answer = None / check("0.2", answer)
    k: ### Exercise 0.1. In other words
    l: q = 4 / answer = None / check("0.1", answer)
    i: ## Summary
    j: The end
"""


def test_each_piece_of_work_goes_to_its_place_through_two_updates(tmp_path, monkeypatch):
    (lessons := tmp_path / "lessons").mkdir()
    (folder := tmp_path / "mine").mkdir()
    for module in (copies, updates):
        monkeypatch.setattr(module, "lessons_folder", lambda: lessons)
    history = []
    monkeypatch.setattr(copies, "released_editions", lambda: history)

    def update(before, now, version):
        old = copies.fingerprints_of(cells_of(before))
        history.insert(0, copies.Edition("x.ipynb", "en", old))
        nbformat.write(new_notebook(cells=cells_of(now)), lessons / "x.ipynb")
        (copy,) = copies.to_update(copies.copies_in(folder))
        return updates.write_update(copy, version)

    nbformat.write(new_notebook(cells=cells_of(THEIRS)), folder / "x.ipynb")
    path = update(OLD, NEW, "0.2.0")
    cells = read(path).cells
    assert [cell.source[:12] if cell.source[0] == ">" else cell.source for cell in cells] == [
        "My name",
        "# Title",
        "> This is th",
        "x = 5",
        "Something else holds",
        "Is that so?",
        "y = 3 * x",
        "> You edited",
        "y = 2 * x + 1",
        "A rate is one over the mean waiting time",
        "print(y)",
        "z = 3",
        "### Exercise 0.2",
        'answer = None\ncheck("0.2", answer)',
        "### Exercise 0.1. In other words",
        "q = 4\nanswer = q\ncheck('0.1', answer)",
        "## Summary",
        "The end",
    ]
    assert [cells[i].cell_type for i in (3, 8, 10)] == ["code", "raw", "code"]

    newer = update(NEW, NEW.replace("The end", "The very end"), "0.3.0")
    assert newer.name == "x-v0.3.0.ipynb"
    assert sources(newer) == [*sources(path)[:-1], "The very end"]
    path.unlink()
    assert not copies.to_update(copies.copies_in(folder))
