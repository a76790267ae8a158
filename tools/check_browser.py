"""Use the browser edition in Chromium as a student would, with only the loopback reachable.

python tools/check_browser.py              lesson 1 (run it, drag a slider, edit it and reload), a
                                           broken download, the student's files, and a sheet
python tools/check_browser.py all          also every other lesson to its end, in both languages
python tools/check_browser.py id/05 files  or just those; "sheet" is the third kind

First build the site. tools/check_offline.py tries it with no network.
"""

import csv
import difflib
import json
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import student
from build_site import EDITIONS
from playwright.sync_api import Page, Request, expect
from student import LESSONS, PANEL, Host, answer_to, code_cells, new_student, require, text_of

from dengue_lab.course.coursework.assign import assign
from dengue_lab.course.coursework.mark import mark

# Each compiled module links only when it is imported, so a fault would show only then.
IMPORT_EXTENSIONS = """
import importlib, pathlib, site, warnings

folder, linked = pathlib.Path(site.getsitepackages()[0]), 0
for path in folder.rglob("*.so"):
    if not path.name.startswith("lib") and "tk" not in path.name:  # no browser has Tk
        name = str(path.relative_to(folder)).partition(".")[0].replace("/", ".")
        with warnings.catch_warnings(action="ignore"):
            importlib.import_module(name)
        linked += 1
import PIL, prompt_toolkit, pygments, scipy.signal, sympy.physics.units, sympy.stats
print(linked > 150)
"""
COUNTS = "tanggal,kasus\n2024-01-01,3\n2024-01-08,5\n2024-01-15,{last}\n"


def lines_shown(page: Page, language: str) -> list[str]:
    """A saved panel is English in every edition."""
    cells = [c for c in code_cells(page) if language == "en" or "dl.explore(" not in c["source"]]
    return [line for cell in cells for line in text_of(cell)]


def requests_outside(page: Page, host: Host) -> set[str]:
    """A set that grows with each address that the student's browser asks of another host."""
    asked: set[str] = set()

    def note(request: Request) -> None:
        if request.url.startswith("http") and f"127.0.0.1:{host.port}/" not in request.url:
            asked.add(request.url)

    page.context.on("request", note)
    return asked


def use_the_panel(page: Page) -> None:
    """Lesson 1's, from 5,000 new mosquitoes a day to 100. The paper's R0 squared is for 400."""
    student.scroll_to(page, "dl.explore(")
    panel = page.locator(PANEL)
    expect(panel).to_contain_text("R₀ = 3.241")
    student.drag_first_slider(page)
    expect(panel).to_contain_text(f"R₀ = {(0.8400672894 / 4) ** 0.5:.4g}")


def edit_and_reload(page: Page) -> None:
    student.type_in_cell(page, 'check("1.1"', "# my own work")
    page.reload()
    student.wait_for_kernel(page)
    copy = student.downloaded(page).read_text(encoding="utf-8")
    require("# my own work" in str(code_cells(page)), "A student's change was lost in a reload.")
    require("# my own work" in copy, "A student's change is not in their download.")
    student.scroll_to(page, "dl.explore(")
    shown = page.locator(".jp-Cell.jp-mod-active .jp-OutputArea")
    expect(shown.locator("img")).to_be_visible()
    require("Loading widget" not in shown.inner_text(), "After a reload a panel waits for ever.")


def type_during_a_save(page: Page) -> None:
    page.evaluate(f"""async () => {{
        const {{ context }} = {student.NOTEBOOK};
        const type = () => (context.model.sharedModel.cells[0].source += " Typed late.");
        const onState = (_, state) => {{
            if (state !== "started") return;
            context.saveState.disconnect(onState);
            queueMicrotask(type);
        }};
        context.saveState.connect(onState);
        await context.save();
    }}""")
    student.wait_until_saved(page, "Typed late.")


def open_in_another_tab(page: Page) -> None:
    """The first tab must not save its older text over the second one's."""
    other = page.context.new_page()
    other.goto(page.url)
    expect(page.locator(".jp-Notebook")).to_be_hidden()
    student.wait_for_kernel(other)
    student.type_in_cell(other, 'check("1.2"', "# in another tab")
    page.locator(".course-notice button").click()
    expect(other.locator(".jp-Notebook")).to_be_hidden()
    student.wait_for_kernel(page)
    work = str(code_cells(page))
    require("# my own work" in work and "# in another tab" in work, "Two tabs lost some work.")


def check_lesson(language: str, lesson: Path) -> None:
    with new_student() as (page, host):
        outside = requests_outside(page, host)
        student.follow_link(page, host, language, lesson)
        saved = lines_shown(page, language)
        student.run_all(page)
        pandas = any(path.name.startswith("pandas-") for path in host.served)
        print(f"{language}/{lesson.name} ran to its end, {'with' if pandas else 'without'} pandas.")
        remarks = [f"It asked in vain for {address}" for address in [*outside, *host.not_found]]
        changes = difflib.ndiff(saved, lines_shown(page, language))
        remarks += [line for line in changes if line[0] in "+-"]
        for remark in remarks:
            print(f"  {remark}")
        if lesson.name.startswith("01"):
            require(not remarks, "Lesson 1 must print what is saved, and ask for nothing in vain.")
            use_the_panel(page)
            edit_and_reload(page)
            type_during_a_save(page)
            open_in_another_tab(page)
            print("  Its panel followed a slider. An edit survived a reload and a second tab.")


def upload(page: Page, button: str, name: str, text: str, encoding: str = "utf-8") -> None:
    with page.expect_file_chooser() as chooser:
        page.locator(button).get_by_text("Upload", exact=True).click()
    chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": text.encode(encoding)})


def check_files() -> None:
    """In a lesson that does not use pandas, on a connection that breaks."""
    with new_student() as (page, host):
        outside = requests_outside(page, host)
        host.broken = {"sympy-1.pack", "pandas-1.pack"}
        page.goto(student.address_of(host, "en", LESSONS[0]))
        page.locator("#course-python[data-stage=broken]").wait_for()
        host.broken.remove("sympy-1.pack")
        student.wait_for_kernel(page)
        student.run_cell(page, "dl.explore(")
        with page.expect_download() as saved:
            page.locator(PANEL).get_by_text("Save CSV").click()
        heading, *rows = saved.value.path().read_text(encoding="utf-8").splitlines()
        require("S,I,R" in heading and len(rows) > 100, "Save CSV gave no table of the run.")

        upload(page, "#course-bar", "kasus.csv", COUNTS.format(last=7))
        page.get_by_text("kasus.csv is now beside").wait_for()
        upload(page, "#course-bar", "kasus.csv", COUNTS.format(last=8))
        page.get_by_text("kasus-2.csv is now beside").wait_for()
        page.get_by_role("menuitem", name="File").click()
        with page.context.expect_page() as opened:
            page.get_by_role("menuitem", name="Open").first.click()
        opened.value.get_by_text("kasus-2.csv").wait_for()
        upload(opened.value, "#main", "lain.csv", COUNTS.format(last=9), "utf-16")
        opened.value.get_by_text("lain.csv").wait_for()

        names = json.dumps(["kasus.csv", "kasus-2.csv", "lain.csv"])
        totals = f"print([int(dl.read_cases(name).sum()) for name in {names}])"
        advice = answer_to(page, totals)
        require(advice.startswith("This cell needs pandas") and "\n" not in advice, advice)
        host.broken.clear()
        require((answer := answer_to(page, totals)) == "[15, 16, 17]\n", answer)
        start = answer_to(page, "print(open('lain.csv', 'rb').read(3).hex())")
        require(start == "fffe74\n", f"An upload in UTF-16 was changed: it starts with {start}")
        require((answer := answer_to(page, IMPORT_EXTENSIONS)) == "True\n", answer)
        source = answer_to(page, "import inspect; print(inspect.getsource(dl.simulate))")
        require("def simulate(" in source, source)
        require(not outside, f"It asked for what the site carries: {outside}")
        page.get_by_role("link", name="All lessons").click()
        page.get_by_role("link", name="Start lesson 0").wait_for()
    print("Broken downloads recovered. Uploads were read, and a panel's CSV was downloaded.")


def check_sheet() -> None:
    exercises = ["2.1", "2.2", "2.4", "2.5"]
    with new_student() as (page, host), TemporaryDirectory() as temporary:
        week, class_list = Path(temporary, "week"), Path(temporary, "class.csv")
        class_list.write_text("NIM;Nama\n0511;Ayu\n", encoding="utf-8")
        assign(week, exercises, class_list, "id", seed=None)
        page.goto(f"{host.address}run/tree/index.html")
        upload(page, "#main", "0511.ipynb", (week / "solutions/0511.ipynb").read_text("utf-8"))
        with page.context.expect_page() as opened:
            page.get_by_text("0511.ipynb").dblclick()
        page = opened.value
        student.wait_for_kernel(page)
        student.run_all(page)
        (handed_in := Path(temporary, "handed-in")).mkdir()
        shutil.copy(student.downloaded(page), handed_in)
        summary = mark(week, handed_in)
        with (week / "marks.csv").open(encoding="utf-8-sig", newline="") as marks:
            (row,) = csv.DictReader(marks)
        full_marks = {row[number] for number in exercises} == {"1"}
        require(full_marks, f"A worked sheet from the browser did not get full marks.\n{summary}")
    print("A sheet was uploaded, run and downloaded, and got full marks.")


def main(names: list[str]) -> None:
    others = {"files": check_files, "sheet": check_sheet}
    if names == ["all"]:
        names = [f"{language}/{lesson.name}" for language in EDITIONS for lesson in LESSONS]
        names += others
    for name in names or ["en/01", *others]:
        language, _, start = name.partition("/")
        lesson = next((lesson for lesson in LESSONS if lesson.name.startswith(start)), None)
        if name in others:
            others[name]()
        elif language in EDITIONS and lesson:
            check_lesson(language, lesson)
        else:
            sys.exit(f"There is no lesson '{name}'.\n\n{__doc__}")


if __name__ == "__main__":
    main(sys.argv[1:])
