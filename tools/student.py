"""What a student does in the browser edition, for the checks and the benchmark.

Chromium can reach only the loopback. Nothing here waits for a time: it waits for a state.
"""

import os
import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from build_site import EDITIONS, ROOT, SITE
from playwright.sync_api import Page, expect, sync_playwright

from dengue_lab.course.editions import notebooks_in

LESSONS = [p.relative_to(ROOT / "notebooks") for p in notebooks_in(ROOT / "notebooks")]
NOTEBOOK = "window.jupyterapp?.shell.currentWidget"
PANEL = ".jp-OutputArea-output > .widget-vbox"
PATIENCE = 600_000  # milliseconds: it ends a hang, and no result depends on it
ONLY_LOOPBACK = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]


class Host:
    """Plain static hosting, with the site below the root, as on GitHub Pages."""

    def __init__(self, site: Path) -> None:
        self.site, self.port = site, 0
        self.served: list[Path] = []
        self.not_found: list[str] = []
        self.broken: set[str] = set()  # the names of files whose download breaks off halfway
        self.start()
        self.address = f"http://127.0.0.1:{self.port}/course/"

    def start(self) -> None:
        self.server = ThreadingHTTPServer(("127.0.0.1", self.port), partial(_Handler, self))
        self.port = self.server.server_port
        threading.Thread(target=self.server.serve_forever, daemon=True).start()

    def stop(self) -> None:
        self.server.shutdown()
        self.server.server_close()


class _Handler(SimpleHTTPRequestHandler):
    def __init__(self, host: Host, *arguments: Any) -> None:
        self.host = host
        super().__init__(*arguments, directory=str(host.site))

    def translate_path(self, path: str) -> str:
        inside = path.startswith("/course/")
        return super().translate_path(path.removeprefix("/course")) if inside else ""

    def copyfile(self, source: Any, target: Any) -> None:
        path, content = Path(source.name), source.read()
        self.host.served.append(path)
        target.write(content[: len(content) // 2] if path.name in self.host.broken else content)

    def send_error(self, code: int, *how: Any, **more: Any) -> None:
        self.host.not_found.append(self.path)
        super().send_error(code, *how, **more)

    def log_message(self, *_: Any) -> None:
        pass


def find_chromium() -> str | None:
    names = [os.environ.get("DENGUE_LAB_BROWSER"), "chromium", "google-chrome"]
    return next((path for name in names if name and (path := shutil.which(name))), None)


@contextmanager
def new_student(site: Path = SITE, width: int = 1300) -> Iterator[tuple[Page, Host]]:
    """A browser that has never seen the site, and the site's host."""
    if not (site / "index.html").exists():
        sys.exit("First build the site: python tools/build_site.py")
    if not (found := find_chromium()):
        sys.exit("Install Chromium, or name one in DENGUE_LAB_BROWSER.")
    host = Host(site)
    # It has a profile, since a private window would not cache the large files.
    with TemporaryDirectory() as profile, sync_playwright() as playwright:
        browser = playwright.chromium.launch_persistent_context(
            profile,
            executable_path=found,
            args=ONLY_LOOPBACK,
            viewport={"width": width, "height": 900},
        )
        browser.set_default_timeout(PATIENCE)
        expect.set_options(timeout=PATIENCE)
        try:
            yield browser.new_page(), host
        finally:
            browser.close()
            host.stop()


def require(holds: object, fault: str) -> None:
    if not holds:
        sys.exit(fault)


def wait_until(page: Page, condition: str) -> None:
    """The condition is JavaScript, and may await."""
    for _ in range(PATIENCE // 250):
        if page.evaluate(f"async () => {condition}"):
            return
        page.wait_for_timeout(250)
    sys.exit(f"This never came true: {condition}")


def address_of(host: Host, language: str, lesson: Path) -> str:
    return f"{host.address}run/notebooks/index.html?path={language}/{lesson.as_posix()}"


def follow_link(page: Page, host: Host, language: str, lesson: Path) -> None:
    edition = EDITIONS[language]
    page.goto(
        f"{host.address}{edition['folder']}notebooks/{lesson.with_suffix('.html').as_posix()}"
    )
    page.get_by_role("link", name=edition["run"]).click()
    wait_for_kernel(page)


def wait_for_kernel(page: Page) -> None:
    page.wait_for_function(f"{NOTEBOOK}?.sessionContext?.session?.kernel?.status === 'idle'")


def code_cells(page: Page) -> list[dict[str, Any]]:
    return [c for c in page.evaluate(f"{NOTEBOOK}.model.toJSON().cells") if "outputs" in c]


def text_of(cell: dict[str, Any]) -> list[str]:
    parts = (o.get("text") or o.get("data", {}).get("text/plain", "") for o in cell["outputs"])
    return [line for part in parts for line in "".join(part).splitlines()]


def run_all(page: Page) -> None:
    """Run every cell of a new kernel, and stop at an error or a warning."""
    page.evaluate("jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
    page.evaluate(
        "void jupyterapp.commands.execute('notebook:run-all-cells').then(() => self.ran = 1)"
    )
    page.wait_for_function("self.ran")
    cells = [cell for cell in code_cells(page) if cell["source"]]
    for cell in cells:
        for output in cell["outputs"]:
            if output["output_type"] == "error" or output.get("name") == "stderr":
                sys.exit(f"{cell['source']}\n" + "\n".join(output.get("traceback", text_of(cell))))
    counts = [cell["execution_count"] for cell in cells]
    require(counts == list(range(1, len(cells) + 1)), "Not every cell ran.")


def scroll_to(page: Page, text: str) -> None:
    """To the first code cell that has the text."""
    has_text = f"c.model.type === 'code' && c.model.sharedModel.source.includes({text!r})"
    page.evaluate(f"""async () => {{
        const content = {NOTEBOOK}.content;
        content.activeCellIndex = content.widgets.findIndex(c => {has_text});
        await content.scrollToItem(content.activeCellIndex, "start");
    }}""")


def run_cell(page: Page, text: str) -> None:
    scroll_to(page, text)
    page.evaluate("jupyterapp.commands.execute('notebook:run-cell')")


def answer_to(page: Page, code: str) -> str:
    """All that the kernel shows for the code, errors too. The notebook is left as it is."""
    return page.evaluate(
        f"""async (code) => {{
            const future = {NOTEBOOK}.sessionContext.session.kernel.requestExecute({{ code }});
            const shown = [];
            future.onIOPub = ({{ content: {{ text, data, traceback }} }}) =>
                shown.push(text ?? data?.["text/plain"] ?? traceback?.join("\\n"));
            await future.done;
            return shown.join("");
        }}""",
        code,
    )


def drag_first_slider(page: Page) -> None:
    """To its left end, and wait for a new picture."""
    scroll_to(page, "dl.explore(")
    panel = page.locator(PANEL).first
    handle = panel.locator(".noUi-handle").first
    handle.hover()
    picture = panel.locator("img").first.get_attribute("src") or ""
    track = panel.locator(".noUi-base").first.bounding_box()
    assert track
    page.mouse.down()
    page.mouse.move(track["x"] - 10, track["y"] + track["height"] / 2, steps=20)
    page.mouse.up()
    expect(panel.locator("img").first).not_to_have_attribute("src", picture)


def type_in_cell(page: Page, cell: str, text: str) -> None:
    """At the start of the first code cell that has the text `cell`."""
    scroll_to(page, cell)
    page.locator(".jp-Cell.jp-mod-active .cm-content").click()
    page.keyboard.press("Control+Home")
    page.keyboard.type(f"{text}\n")
    wait_until_saved(page, text)


def wait_until_saved(page: Page, text: str) -> None:
    """The student never presses Save."""
    stored = f"jupyterapp.serviceManager.contents.get({NOTEBOOK}.context.path, {{content: 1}})"
    wait_until(page, f"JSON.stringify(await {stored}).includes({text!r})")


def downloaded(page: Page) -> Path:
    with page.expect_download() as download:
        page.locator("#course-bar nav button").last.click()
    name = page.evaluate(f"{NOTEBOOK}.context.path").rpartition("/")[2]
    require(download.value.suggested_filename == name, f"The download is not called {name}.")
    return download.value.path()
