"""Use the site in Chromium with its server stopped, and across a new version of it.

python tools/check_offline.py

First build the site. One student goes through it all, on a phone's screen and in Indonesian.
"""

import json
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import student
from build_browser import stamp_lessons, words_in
from build_offline import write_service_worker
from build_site import FRONT_PAGES, SITE
from check_released import browser_copies, clone_release
from playwright.sync_api import Page, expect
from student import LESSONS, NOTEBOOK, Host, address_of, answer_to, code_cells, require

WORDS = words_in("id")
WORK, CORRECTION = "# pekerjaan saya", "Sebuah koreksi."
START, WITH_PANDAS, UNSEEN = LESSONS[0], LESSONS[9], LESSONS[11]


@contextmanager
def no_network(page: Page, host: Host) -> Iterator[None]:
    """As a week later: no server, nothing in the HTTP cache, and no worker still running."""
    page.goto("about:blank")
    host.stop()
    tools = page.context.new_cdp_session(page)
    for command in ("Network.clearBrowserCache", "ServiceWorker.enable"):
        tools.send(command)
    tools.send("ServiceWorker.stopAllWorkers")
    yield
    host.start()


def wait_until_stored(page: Page) -> None:
    page.locator("#course-python[data-stage=stored]").wait_for()


def open_lesson(page: Page, host: Host, lesson: Path) -> None:
    """Only to read it. Python need not have started."""
    page.goto(address_of(host, "id", lesson))
    page.locator("#course-bar nav button").first.wait_for()


def has_text(text: str) -> str:
    return f"JSON.stringify({NOTEBOOK}?.model?.toJSON() ?? '').includes({text!r})"


def check_one_visit(page: Page, host: Host) -> None:
    """The lessons are opened, but no cell is run until the network has gone."""
    page.goto(host.address + FRONT_PAGES["id"])
    page.locator("a.start").click()
    wait_until_stored(page)
    student.type_in_cell(page, 'check("0.1"', WORK)
    open_lesson(page, host, WITH_PANDAS)
    wait_until_stored(page)
    with no_network(page, host):
        page.goto(host.address + FRONT_PAGES["id"])
        page.locator("a.start").click()
        student.wait_for_kernel(page)
        student.run_all(page)
        student.drag_first_slider(page)
        require(WORK in str(code_cells(page)), "With no network, the student's work is gone.")
        open_lesson(page, host, WITH_PANDAS)
        student.wait_for_kernel(page)
        total = answer_to(page, "import pandas; print(pandas.Series([1, 2]).sum())")
        require(total == "3\n", total)
        page.goto(f"{host.address}run/tree/?folder=id")
        page.get_by_text(START.name).wait_for()
        page.reload()
        page.get_by_text(START.name).wait_for()
        page.goto(address_of(host, "id", UNSEEN))
        page.get_by_text(WORDS["notStored"]).wait_for()
        page.goto(f"{host.address}id/notebooks/{UNSEEN.with_suffix('.html').as_posix()}")
        page.get_by_text(WORDS["notStored"]).wait_for()
    print("After one visit, the lessons that were opened ran with no network.")


def check_whole_course(page: Page, host: Host) -> None:
    page.goto(host.address + FRONT_PAGES["id"])
    button = page.locator("#keep-offline button")
    (stated,) = map(int, re.findall(r"(\d+) MB", button.inner_text()))
    host.served.clear()
    button.click()
    page.get_by_text(WORDS["keptButCounts"]).wait_for()  # their publishers are out of reach here
    fetched = sum(path.stat().st_size for path in host.served) / 1e6
    require(stated - 2 < fetched <= stated, f"The button said {stated} MB, and took {fetched}.")
    with no_network(page, host):
        student.follow_link(page, host, "id", UNSEEN)
        student.run_all(page)
    print(f"The button fetched the other {stated} MB. A new lesson then ran with no network.")


def publish_corrections(site: Path) -> None:
    for lesson in (START, WITH_PANDAS):
        path = site / "run/files/id" / lesson
        notebook = json.loads(path.read_bytes())
        notebook["cells"][0]["source"] += f"\n\n{CORRECTION}"
        path.write_text(json.dumps(notebook), encoding="utf-8")
    stamp_lessons(site / "run")
    write_service_worker(site, FRONT_PAGES)


def check_new_version(page: Page, host: Host) -> None:
    stored = "async () => (await (await caches.open((await caches.keys())[0])).keys()).length"
    count = page.evaluate(stored)
    publish_corrections(host.site)
    update = """async () => {
        const { connect, reached } = await import("./run/course/store.js");
        const registration = await (await connect()).update();
        return !registration.installing || reached(registration.installing, "activated");
    }"""
    host.broken = {WITH_PANDAS.name}
    page.goto(host.address)
    require(not page.evaluate(update), "A version took over before it was whole.")
    host.broken.clear()
    host.served.clear()
    with page.expect_navigation():  # a page that holds no work reloads itself
        page.evaluate(f"void ({update})()")
    require(not any(path.suffix == ".pack" for path in host.served), "It fetched Python again.")
    require(page.evaluate(stored) == count, "The new version did not replace the old one's files.")
    with no_network(page, host):
        open_lesson(page, host, WITH_PANDAS)
        student.wait_until(page, has_text(CORRECTION))
        open_lesson(page, host, START)
        expect(page.locator(".course-notice")).to_contain_text(WORDS["newerLesson"])
        require(WORK in str(code_cells(page)), "A new version lost the student's work.")
        with page.context.expect_page() as opened:
            page.get_by_role("button", name=WORDS["openNewer"]).click()
        opened.value.get_by_role("paragraph").get_by_text(CORRECTION).wait_for()
        opened.value.close()
        student.wait_for_kernel(page)
        student.run_all(page)
    print("A new version replaced the stored one. It corrected one lesson, and kept an edited one.")


def check_released_copies(page: Page, host: Host, clone: Path) -> None:
    """As release ded93cf saved them in a browser: one untouched, and one with work in it."""
    clone_release("ded93cf", clone)
    copies, untouched, edited = browser_copies(clone), LESSONS[1], LESSONS[6]
    for lesson in (untouched, edited):
        notebook = json.loads((copies / lesson).read_bytes())
        if lesson == edited:
            notebook["cells"][0]["source"] += f"\n\n{WORK}"
        page.evaluate(
            """([path, name, content]) => jupyterapp.serviceManager.contents.save(
                path, { name, content, type: "notebook", format: "json" })""",
            [f"id/{lesson.as_posix()}", lesson.name, notebook],
        )
    page.evaluate("""async () => {  // and that release's service worker
        const { reached } = await import("../course/store.js");
        const earlier = await navigator.serviceWorker.register("../service-worker.js");
        await reached(earlier.installing, "activated");
    }""")
    open_lesson(page, host, untouched)
    wait_until_stored(page)
    student.wait_until(page, has_text('language(\\"id'))
    open_lesson(page, host, edited)
    expect(page.locator(".course-notice")).to_contain_text(WORDS["newerLesson"])
    student.wait_for_kernel(page)
    student.run_all(page)
    require(page.evaluate(has_text(WORK)), "The work in a released copy is gone.")
    print("Of two copies saved by ded93cf, the untouched one was corrected, and the other ran.")


def main() -> None:
    with TemporaryDirectory() as folder:
        site = shutil.copytree(SITE, Path(folder, "site"))
        with student.new_student(site, width=390) as (page, host):
            page.on("dialog", lambda dialog: dialog.accept())  # "Leave this page?"
            check_one_visit(page, host)
            check_whole_course(page, host)
            check_new_version(page, host)
            check_released_copies(page, host, Path(folder, "release"))


if __name__ == "__main__":
    main()
