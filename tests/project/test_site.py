"""What the site publishes, and when."""

import re

import pytest
import yaml
from site_links import publish
from support import ROOT


def published(tmp_path, files):
    """The site that comes of Sphinx's files, which are named as en/... and id/..."""
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    site = tmp_path / "site"
    publish({"": tmp_path / "en", "id/": tmp_path / "id"}, site)
    return {p.relative_to(site).as_posix(): p.read_text() for p in site.rglob("*") if p.is_file()}


def test_only_what_a_page_uses_is_published(tmp_path):
    front = (
        '<a href="a%20b.html#top"> <script src="theme.js?v=1"> <a href="#top">'
        '<a href="https://example.org/x"> <img src="data:,"> <a href="run/index.html?path=en">'
    )
    used = {"index.html": front, "a b.html": "", "theme.js": "", "theme.js.LICENSE.txt": ""}
    unused = {"theme.js.map": "", "objects.inv": ""}
    files = {f"en/{name}": text for name, text in (used | unused).items()}
    assert published(tmp_path, files) == used | {".nojekyll": ""}


def test_the_languages_share_a_file_only_if_it_is_the_same(tmp_path):
    page = '<script src="../big.js?v=1"> <script src="../words.js"> <a href="../search.html">'
    site = published(
        tmp_path,
        {
            "en/index.html": '<a href="id/lessons/1.html">',
            "id/lessons/1.html": page,
            "en/big.js": "same",
            "id/big.js": "same",
            "en/words.js": "next",
            "id/words.js": "lagi",
            "en/search.html": "",
            "id/search.html": "",
        },
    )
    assert site["id/lessons/1.html"] == page.replace("../big.js", "../../big.js")
    assert (site["big.js"], site["id/words.js"]) == ("same", "lagi")
    assert "id/big.js" not in site


@pytest.mark.parametrize("tag", ['<a href="gone">', '<img src="gone">', '<a href="../gone#top">'])
def test_a_missing_file_stops_the_build(tmp_path, tag):
    with pytest.raises(SystemExit, match=r"inner\.html links to \S*gone, which is missing"):
        published(tmp_path, {"en/index.html": '<a href="inner.html">', "en/inner.html": tag})


def workflow(name):
    """BaseLoader keeps the key "on" as a word, which YAML would read as True."""
    return yaml.load((ROOT / ".github/workflows" / name).read_text(), yaml.BaseLoader)


def test_github_publishes_only_the_site_that_passed():
    assert workflow("pages.yml")["on"] == "workflow_call"
    jobs = workflow("tests.yml")["jobs"]
    publishing = jobs.pop("publish")
    assert publishing["uses"] == "./.github/workflows/pages.yml"
    assert set(publishing["needs"]) == {name for name, job in jobs.items() if "if" not in job}
    assert "refs/heads/main" in publishing["if"]
    assert not re.search(r"always|failure|cancelled", publishing["if"])  # these override "needs"
    *_, checks, upload = jobs["everything"]["steps"]
    assert checks == {"run": "bash .ci/run"}
    assert upload["uses"].startswith("actions/upload-pages-artifact@")
    assert upload["with"]["path"] == "build/site"
