"""Publish Sphinx's pages by following their links from the front page.

So a file that nothing uses is left out, and a link to a missing file stops the build. A picture,
style or script that is the same in both languages is published once.
"""

import filecmp
import posixpath
import re
import shutil
import sys
from pathlib import Path
from urllib.parse import unquote

# The file in an address on this site: no scheme, and without its ?query or #fragment.
LINK = re.compile(r'(?:(?<=\shref=")|(?<=\ssrc="))(?![a-z]+:)[^"?#]+')
BROWSER_EDITION = "run/"  # it is built afterwards, and has its own check


def publish(editions: dict[str, Path], site: Path) -> None:
    """The editions are Sphinx's folders, each by its place in the site: "" and "id/"."""
    built = {
        place + path.relative_to(folder).as_posix(): path
        for place, folder in editions.items()
        for path in folder.rglob("*")
        if path.is_file()
    }
    twins = twins_in(built)
    waiting, done, missing = ["index.html"], set(), []
    while waiting:
        name = waiting.pop()
        if name in done:
            continue
        done.add(name)
        (site / name).parent.mkdir(parents=True, exist_ok=True)
        if not name.endswith(".html"):
            shutil.copy(built[name], site / name)
            if (licence := f"{name}.LICENSE.txt") in built:
                waiting.append(licence)
            continue
        text = relinked(name, built[name].read_text(encoding="utf-8"), twins)
        (site / name).write_text(text, encoding="utf-8")
        for address in LINK.findall(text):
            target = target_of(name, address)
            if target in built:
                waiting.append(target)
            elif not target.startswith(BROWSER_EDITION):
                missing.append(f"{name} links to {address}, which is missing.")
    if missing:
        sys.exit("\n".join(missing))
    (site / ".nojekyll").touch()  # Jekyll, on GitHub Pages, would drop _static and _images


def target_of(page: str, address: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), unquote(address)))


def twins_in(built: dict[str, Path]) -> dict[str, str]:
    """Each file, other than a page, that is the same as its namesake one folder up."""
    twins = {}
    for name, path in built.items():
        above = name.partition("/")[2]
        if path.suffix != ".html" and above in built:
            if filecmp.cmp(path, built[above], shallow=False):
                twins[name] = above
    return twins


def relinked(page: str, text: str, twins: dict[str, str]) -> str:
    def shared(link: re.Match[str]) -> str:
        twin = twins.get(target_of(page, link[0]))
        return "../" * page.count("/") + twin if twin else link[0]

    return LINK.sub(shared, text)
