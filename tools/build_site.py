"""Build the static site in build/site: a front page, lessons and manual in each language.

python tools/build_site.py
python tools/build_site.py --pages-only    without the browser edition, so without Pyodide

It needs the site extra, and Node.js with npm. tools/pyodide_release.py says where Pyodide is found.
"""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path

import build_browser
import build_offline
import nbformat
import pyodide_release
from site_links import publish

from dengue_lab.course.editions import copy_lessons

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build"
SITE, NPM = BUILD / "site", BUILD / "node_modules"
EDITIONS = {
    "en": {
        "folder": "",
        "readme": "README.md",
        "name": "English",
        "run": "Run this lesson",
        "on_paper": "Hints, solutions and proofs are printed only if you open them first.",
        "install": "Installing and teaching",
        "not_needed": "To study [on this site](index.md), you need not install anything.",
    },
    "id": {
        "folder": "id/",
        "readme": "README.id.md",
        "name": "Bahasa Indonesia",
        "run": "Jalankan pelajaran ini",
        "on_paper": "Petunjuk, pembahasan, dan bukti hanya tercetak jika Anda membukanya dahulu.",
        "install": "Memasang dan mengajar",
        "not_needed": "Untuk belajar [di situs ini](index.md), Anda tidak perlu memasang apa pun.",
    },
}
FRONT_PAGES = {language: f"{this['folder']}index.html" for language, this in EDITIONS.items()}


def fetch(*packages: str) -> None:
    if (npm := shutil.which("npm")) is None:
        sys.exit("The site needs files that come from npm. Install Node.js first.")
    options = ["--prefer-offline", "--no-save", "--no-audit", "--no-fund", "--silent"]
    subprocess.run([npm, "install", *options, "--prefix", BUILD, *packages], check=True)


def prepare(source: Path, name: Path, language: str) -> None:
    """Give a lesson its links, and its pictures their descriptions where the site looks."""
    notebook = nbformat.read(source / "notebooks" / name, as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "code" and "answer = None" in cell.source:
            cell.outputs = []  # "not answered yet" means nothing on a page that takes no answer
        for output in cell.get("outputs", []):
            if "image/png" in output.get("data", {}):
                cell.metadata["mystnb"] = {"image": {"alt": output.data["text/plain"]}}
    this, page = EDITIONS[language], name.with_suffix(".html").as_posix()
    top = "../" * (len(name.parts) + this["folder"].count("/"))
    address = f"{top}run/notebooks/index.html?path={language}/{name.as_posix()}"
    links = [f'<a class="run" href="{address}">{this["run"]}</a>']
    for code, other in EDITIONS.items():
        if code != language:
            address = f"{top}{other['folder']}notebooks/{page}"
            links.append(f'<a lang="{code}" href="{address}">{other["name"]}</a>')
    title, _, rest = notebook.cells[0].source.partition("\n")
    on_screen = f'<p class="lesson-links">{" ".join(links)}</p>'
    on_paper = f'<p class="on-paper">{this["on_paper"]}</p>'
    notebook.cells[0].source = f"{title}\n\n{on_screen}\n{on_paper}\n{rest}"
    nbformat.write(notebook, source / "notebooks" / name)


def install_page(language: str) -> str:
    """The README, under a title and a first line that suit a reader of the site."""
    this = EDITIONS[language]
    _, _, text = (ROOT / this["readme"]).read_text(encoding="utf-8").partition("\n")
    for other in EDITIONS.values():  # the other README is a page of another Sphinx site
        address = f"{'../' * this['folder'].count('/')}{other['folder']}install.html"
        link = f'<a href="{address}">{other["name"]}</a>'
        text = text.replace(f"[{other['name']}]({other['readme']})", link)
    return f"# {this['install']}\n\n**{this['not_needed']}**\n{text}"


def start_sphinx(language: str) -> subprocess.Popen[bytes]:
    shutil.rmtree(BUILD / language, ignore_errors=True)
    source = BUILD / language / "source"
    shutil.copytree(ROOT / "tools" / "site", source)
    shutil.copytree(ROOT / "docs", source / "docs", ignore=shutil.ignore_patterns(".*"))
    shutil.copy(NPM / "mathjax/es5/tex-svg-full.js", source / "static")
    for name in copy_lessons(source / "notebooks", True, language)[0]:
        prepare(source, name, language)
    shutil.copy(source / "front" / f"{language}.md", source / "index.md")
    (source / "install.md").write_text(install_page(language), encoding="utf-8")
    options = ["-q", "-W", "--keep-going", f"-Dlanguage={language}"]
    return subprocess.Popen(
        [sys.executable, "-m", "sphinx", "-M", "html", source, source.parent, *options]
    )


def build_pages() -> None:
    """Empty the site, and fill it with all but the browser edition."""
    builds = [start_sphinx(language) for language in EDITIONS]
    if [build for build in builds if build.wait()]:
        sys.exit("Sphinx could not build the pages.")
    shutil.rmtree(SITE, ignore_errors=True)
    publish({this["folder"]: BUILD / code / "html" for code, this in EDITIONS.items()}, SITE)


def main() -> int:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--pages-only", action="store_true")
    pyodide = None if parser.parse_args().pages_only else pyodide_release.release()
    fetch("mathjax@3.2.2")
    build_pages()
    if pyodide:
        build_browser.build(SITE / "run", BUILD / "browser", pyodide, FRONT_PAGES)
        build_offline.add_script_to_pages(SITE)
        build_offline.write_service_worker(SITE, FRONT_PAGES)
    print(f"To see the site, run: python -m http.server --bind 127.0.0.1 --directory {SITE}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
