"""A lesson in real JupyterLab, driven by Chromium."""

import ast
import base64
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time

import matplotlib
import nbformat
import pytest
from playwright.sync_api import expect, sync_playwright
from student import NOTEBOOK, PANEL, find_chromium
from support import LESSONS, need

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
    page.goto(lab)
    page.wait_for_function(
        f"{NOTEBOOK}?.sessionContext?.session?.kernel?.status === 'idle'", timeout=120_000
    )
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
    shown = base64.b64decode(panel.locator("img").evaluate(PICTURE_BYTES))
    assert shown == twin._repr_mimebundle_()["image/png"]
    assert page.evaluate("heights.size") == 1

    kernel = f"{NOTEBOOK}.sessionContext.session.kernel"
    before = page.evaluate(COUNT_FIGURES % kernel)
    page.evaluate(f"jupyterapp.shell.currentWidget.content.activeCellIndex = {index}")
    for _ in range(3):
        assert page.evaluate("jupyterapp.commands.execute('notebook:run-cell')")
    expect(panel).to_contain_text("R₀ = 3.241", timeout=30_000)
    assert page.evaluate(COUNT_FIGURES % kernel) == before == "1"
