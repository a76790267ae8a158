"""The panel and the ledger in real JupyterLab, driven by Chromium."""

import ast
import base64
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from itertools import pairwise

import matplotlib
import nbformat
import pytest
from lessons.own_panels import CELLS
from playwright.sync_api import expect, sync_playwright
from student import NOTEBOOK, PANEL, find_chromium
from support import LESSONS, code_of, need, read_lesson

LESSON = next(path for path in LESSONS if path.name.startswith("01"))
PICTURE_BYTES = """async image => {
    const bytes = new Uint8Array(await (await fetch(image.src)).arrayBuffer());
    return btoa(Array.from(bytes, byte => String.fromCharCode(byte)).join(""));
}"""
WATCH = """panel => {
    window.heights = new Set([panel.offsetHeight]);
    window.frames_seen = 0;
    new ResizeObserver(() => heights.add(panel.offsetHeight)).observe(panel);
    panel.querySelector("img").addEventListener("load", () => frames_seen++);
}"""
COUNT_FIGURES = """async () => {
    const code = "import gc; gc.collect()";
    const count = "sum(type(x).__name__ == 'Canvas' for x in gc.get_objects())";
    const reply = await %s.requestExecute({code, user_expressions: {count}}).done;
    return reply.content.user_expressions.count.data["text/plain"];
}"""
# A phone with no margins for prompts, as in the browser edition.
PHONE = """
    .jp-InputPrompt, .jp-OutputPrompt, .jp-Collapser { display: none !important }
    .jp-WindowedPanel-viewport, .jp-Cell { padding: 0 !important }
"""
# The parts that reach beyond an output's sides, or have to be scrolled.
CUT_OFF = """(output, parts) => [...output.querySelectorAll(parts)].filter(part => {
    const [inner, outer] = [part, output].map(x => x.getBoundingClientRect());
    const scrolls = getComputedStyle(part).overflowY === "auto";
    return inner.left < outer.left || inner.right > outer.right + 1
        || part.scrollWidth > part.clientWidth + 1
        || scrolls && part.scrollHeight > part.clientHeight;
}).map(part => part.outerHTML.slice(0, 200))"""
HAS_VALUE = "value => [...document.querySelectorAll('input')].some(box => box.value === value)"
BOXES = "parts => parts.map(part => part.getBoundingClientRect().toJSON())"
A_FULL_PANEL = """
import dengue_lab as dl
from dengue_lab.papers import pertiwi

dl.language("id")
panel = dl.explore(
    pertiwi.model,
    pertiwi.backward_values,
    {"S": 0.17, "V": 2.5, "I": 0.3, "T": 1.23456e-6, "R": 0},
    [0, 30],
    views=["phase", "eigenvalues"],
    presets={"first": {"beta": 1234.5, "mu": 0, "t": 2}, "second": {"beta": 17.25}},
)
panel
"""


@pytest.fixture
def browser():
    found = find_chromium()
    need(found, "no browser: install Chromium, or name one in DENGUE_LAB_BROWSER")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found)


@pytest.fixture
def lab(tmp_path):
    """The address of the lesson in a JupyterLab of its own, on the loopback."""
    shutil.copy(LESSON, tmp_path)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token = secrets.token_hex(16)
    private = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "RUNTIME")}
    options = ["--no-browser", "--allow-root", "--expose-app-in-browser", f"--port={port}"]
    options += ["--ip=127.0.0.1", "--port-retries=0", "--LabApp.news_url=None"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    command = [sys.executable, "-m", "jupyterlab", *options, "--LabApp.extension_manager=readonly"]
    environment = os.environ | private | {"JUPYTER_TOKEN": token}
    with subprocess.Popen(command, cwd=tmp_path, env=environment) as server:
        try:
            for _ in range(600):
                with socket.socket() as probe:
                    if server.poll() is not None or probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}/lab/tree/{LESSON.name}?token={token}"
        finally:
            server.terminate()


def visit(page, address):
    page.goto(address)
    page.wait_for_function(
        f"{NOTEBOOK}?.sessionContext?.session?.kernel?.status === 'idle'", timeout=120_000
    )


def the_same_panel_without_a_browser():
    matplotlib.use("Agg")
    cells = [c.source for c in nbformat.read(LESSON, 4).cells if c.cell_type == "code"]
    last = next(i for i, source in enumerate(cells) if "dl.explore(" in source)
    names = {"display": lambda *_: None}
    exec("\n".join(cells[:last]).replace("plt.show()", "plt.close()"), names)
    return eval(compile(ast.parse(cells[last], mode="eval"), LESSON.name, "eval"), names)


def test_a_dragged_slider_ends_on_the_last_value_at_one_height(browser, lab):
    twin = the_same_panel_without_a_browser()
    twin.set(A=100)  # the left end of the first slider
    page = browser.new_page(viewport={"width": 1300, "height": 1000})
    visit(page, lab)
    assert page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    cells = f"{NOTEBOOK}.content.widgets"
    index = f"{cells}.findIndex(c => c.model.sharedModel.source.includes('dl.explore('))"
    page.evaluate(f"{NOTEBOOK}.content.scrollToItem({index} + 1, 'end')")
    panel = page.locator(PANEL)
    expect(panel).to_contain_text("R₀ = 3.241", timeout=60_000)
    panel.scroll_into_view_if_needed()
    page.wait_for_timeout(1000)
    panel.evaluate(WATCH)

    parts = (".noUi-handle, .ui-slider-handle", ".noUi-base, .ui-slider")  # ipywidgets 8, and 7
    handle, track = (panel.locator(name).first for name in parts)
    handle.hover()
    box = track.bounding_box()
    page.mouse.down()
    for step in range(19, -1, -1):
        page.mouse.move(box["x"] + box["width"] * (step - 1) / 19, box["y"] + box["height"] / 2)
    page.wait_for_function("frames_seen > 0")  # it redraws before the button is let go
    page.mouse.up()

    r0 = (0.8400672894 / 4) ** 0.5
    expect(panel).to_contain_text(f"R₀ = {r0:.4g}", timeout=30_000)
    page.wait_for_timeout(1000)
    expect(panel).to_contain_text(f"R₀ = {r0:.4g}")
    shown = [base64.b64decode(x.evaluate(PICTURE_BYTES)) for x in panel.locator("img").all()]
    assert shown == [image.value for image in twin.children[0].children]
    assert page.evaluate("heights.size") == 1

    kernel = f"{NOTEBOOK}.sessionContext.session.kernel"
    before = page.evaluate(COUNT_FIGURES % kernel)
    page.evaluate(f"jupyterapp.shell.currentWidget.content.activeCellIndex = {index}")
    for _ in range(3):
        assert page.evaluate("jupyterapp.commands.execute('notebook:run-cell')")
    expect(panel).to_contain_text("R₀ = 3.241", timeout=30_000)
    assert page.evaluate(COUNT_FIGURES % kernel) == before == "1"


def open_cells(browser, lab, folder, cells):
    """A wide page with a new notebook, so tall that every output is drawn."""
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(cells=cells, metadata=kernel)
    nbformat.write(notebook, folder / "own.ipynb")
    page = browser.new_page(viewport={"width": 1300, "height": 5000})
    visit(page, lab.replace(LESSON.name, "own.ipynb"))
    return page


def make_narrow(page):
    page.evaluate("jupyterapp.shell.collapseLeft()")
    page.add_style_tag(content=PHONE)
    page.set_viewport_size({"width": 390, "height": 5000})
    page.wait_for_function("document.querySelector('.jp-Notebook').offsetWidth < 390")


def boxes(output, parts):
    return output.locator(parts).evaluate_all(BOXES)


def test_an_untrusted_ledger_is_a_table_when_wide_and_whole_on_a_phone(browser, lab, tmp_path):
    cells = [cell for cell in read_lesson(5).cells if cell.source == "ledger"]
    page = open_cells(browser, lab, tmp_path, cells)
    ledger = page.locator(".jp-OutputArea-output")
    expect(ledger.locator("td mjx-container").first).to_be_visible(timeout=60_000)
    assert not page.evaluate(f"{NOTEBOOK}.model.cells.get(0).trusted")
    header, last = (boxes(ledger, cells) for cells in ("th", "tbody tr:last-child td"))
    assert len(header) == 6 and len({box["top"] for box in header}) == 1
    assert [box["left"] for box in last] == [box["left"] for box in header]
    make_narrow(page)
    assert ledger.evaluate(CUT_OFF, "table, th, td") == []
    assert min(box["width"] for box in boxes(ledger, "td:last-child")) > 200  # the notes


def test_panels_on_a_phone_with_their_menu_and_download(browser, lab, tmp_path):
    markers = ("import ipywidgets", "def climb(", *CELLS)
    own = [code for code in code_of(read_lesson(7)) if any(x in code for x in markers)]
    cells = [nbformat.v4.new_code_cell(code) for code in (A_FULL_PANEL, "\n".join(own))]
    page = open_cells(browser, lab, tmp_path, cells)
    assert page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    expect(page.locator(PANEL)).to_have_count(2, timeout=60_000)
    panel, by_hand = page.locator(PANEL).all()
    expect(panel).to_contain_text("R₀ = 0.9375", timeout=60_000)
    panel.get_by_text("Nilai awal", exact=True).click()
    expect(panel.locator("input[type=number]").last).to_be_visible()
    pictures = boxes(panel, "img")
    assert len(pictures) == 3 and len({box["top"] for box in pictures}) == 1

    make_narrow(page)
    pictures = boxes(panel, "img")
    assert all(upper["bottom"] <= lower["top"] for upper, lower in pairwise(pictures))
    assert min(box["width"] for box in pictures) > 280
    parts = "img, input[type=number], select, button, .widget-html, .widget-html-content"
    assert panel.evaluate(CUT_OFF, parts) == []
    assert by_hand.evaluate(CUT_OFF, "img, .widget-readout, div.widget-label") == []
    assert min(box["width"] for box in boxes(panel, ".slider-container")) > 80
    assert min(box["width"] for box in boxes(by_hand, ".slider-container")) > 150

    chosen = panel.locator("option:checked")
    expect(chosen).to_have_text("(tidak ada)")
    for name, beta in [("first", "1234.5"), ("second", "17.25"), ("first", "1234.5")]:
        panel.locator("select").select_option(label=name)
        page.wait_for_function(HAS_VALUE, arg=beta)
        page.wait_for_timeout(500)  # for the sliders' echoes, which must not count as moves
        expect(chosen).to_have_text(name)
    panel.locator("input[type=number]").first.fill("2")
    page.keyboard.press("Enter")
    expect(chosen).to_have_text("(tidak ada)", timeout=60_000)

    (tmp_path / "run-1.csv").write_text("mine")
    for start in (panel.get_by_role("button", name="Simpan CSV"), panel.get_by_role("link")):
        with page.expect_download() as download:
            start.click()
        assert download.value.suggested_filename == "run-2.csv"
        assert download.value.path().read_bytes() == (tmp_path / "run-2.csv").read_bytes()
    assert (tmp_path / "run-1.csv").read_text() == "mine"
