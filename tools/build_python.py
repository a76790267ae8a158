"""The browser edition's Python: Pyodide and our packages, made quick to start.

Loaded as wheels, most of the wait goes on unzipping in Python, linking every extension, and
compiling source. So the site carries the packages installed already, as gzipped tar files that we
call packs. browser/python.js unpacks them, and an extension is linked when it is first imported.
Each module that a lesson's first cell loads comes as byte code. Only ours keep their source beside
it, for `??` and tracebacks: the others' would add 8 MB.
"""

import gzip
import io
import json
import shutil
import subprocess
import sys
import tarfile
import zipfile
import zlib
from dataclasses import dataclass
from importlib.metadata import distribution
from pathlib import Path, PurePosixPath
from typing import Any

import nbformat
import pyodide_release
from pyodide_release import CORE, LOCK, lock_of, with_dependencies

from dengue_lab import __version__
from dengue_lab.course.editions import lessons_folder, notebooks_in, translations_folder
from dengue_lab.words import CATALOGUES

ROOT = Path(__file__).resolve().parents[1]
SCRIPTS = ROOT / "tools" / "browser"
SITE_PACKAGES, LIBRARIES = "lib/python3.12/site-packages", "usr/lib"
# From PyPI, since Pyodide lacks them or has an older version.
AT_THE_START = ["comm", "ipywidgets", "jupyterlab_widgets", "mpmath", "polib", "sympy", "tqdm"]
FOR_TABLES = ["et_xmlfile", "openpyxl"]
KERNEL = ["ipykernel", "piplite", "pyodide_kernel", "widgetsnbextension-4"]
STANDARD = "python_stdlib.zip"
UNUSED = ("*.a", "*.h", "*.pxd", "*.pyx", "scipy/misc/*.dat")  # for compiling C; sample pictures
PACK_BYTES = 8_000_000  # before gzip. A broken download costs one pack.

Files = dict[str, bytes]  # by their paths in the browser's Python, without the first slash


@dataclass
class Package:
    name: str
    files: Files
    for_tables: bool = False  # it loads only when a cell needs pandas


def is_unused(name: str) -> bool:
    """Pyodide's own wheels leave their tests out too. Jedi reads its own stubs."""
    path = PurePosixPath(name)
    if path.suffix == ".pyi":
        return path.parts[0] != "jedi"
    return "tests" in path.parts or path.parts[0].endswith(".data") or any(map(path.match, UNUSED))


def files_in(archive: Path) -> Files:
    place = SITE_PACKAGES if archive.suffix == ".whl" else LIBRARIES
    with zipfile.ZipFile(archive) as opened:
        names = [name for name in opened.namelist() if not name.endswith("/")]
        return {f"{place}/{name}": opened.read(name) for name in names if not is_unused(name)}


def our_package() -> Package:
    """With the course's own words, but without the lessons."""
    sources = (path for path in (ROOT / "dengue_lab").rglob("*") if "__pycache__" not in path.parts)
    files = {p.relative_to(ROOT).as_posix(): p.read_bytes() for p in sources if p.is_file()}
    for path in translations_folder().glob("*/*.po"):
        if path.stem in CATALOGUES:
            files[f"dengue_lab/po/{path.parent.name}/{path.name}"] = path.read_bytes()
    about = f"dengue_lab-{__version__}.dist-info"
    files[f"{about}/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    files[f"{about}/METADATA"] = (
        f"Metadata-Version: 2.1\nName: dengue-lab\nVersion: {__version__}\n".encode()
    )
    return Package("dengue-lab", {f"{SITE_PACKAGES}/{name}": file for name, file in files.items()})


def packages_for(pyodide: Path, work: Path) -> list[Package]:
    lock, packages = lock_of(pyodide), [our_package()]
    first = with_dependencies(pyodide_release.AT_THE_START, lock)
    for name in with_dependencies(first + pyodide_release.FOR_TABLES, lock):
        entry = lock["packages"][name]  # Pyodide knows "pillow" as loaded only by its name "Pillow"
        files = files_in(pyodide / entry["file_name"])
        packages.append(Package(entry["name"], files, for_tables=name not in first))

    options = ["-q", "--no-deps", "--only-binary=:all:", "-c", str(ROOT / "constraints.txt")]
    download = [sys.executable, "-m", "pip", "download", *options, "-d", str(work / "wheels")]
    subprocess.run([*download, *AT_THE_START, *FOR_TABLES], check=True)
    wheels = list((work / "wheels").iterdir())
    wheels += [
        Path(str(f.locate())) for f in distribution("jupyterlite-pyodide-kernel").files or []
    ]
    for name in AT_THE_START + FOR_TABLES + KERNEL:
        wheel = next(path for path in wheels if path.match(f"{name}[-.]*.whl"))
        packages.append(Package(name.split("-")[0], files_in(wheel), name in FOR_TABLES))
    return packages


def first_cells() -> list[str]:
    lessons = (nbformat.read(path, as_version=4) for path in notebooks_in(lessons_folder()))
    return [next(c.source for c in lesson.cells if c.cell_type == "code") for lesson in lessons]


def add_byte_code(packages: list[Package], pyodide: Path, work: Path) -> Files:
    """Pyodide itself must write it, under Node. Give the standard library, with its own."""
    root = work / "root"
    for package in packages:
        for name, content in package.files.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_bytes(content)
    (root / "cells.json").write_text(json.dumps(first_cells()), encoding="utf-8")
    subprocess.run(["node", SCRIPTS / "compile.cjs", pyodide, root], check=True)
    for package in packages:
        for name in list(package.files):
            if name.endswith("/fontlist.json"):  # Matplotlib has replaced one that it rejects
                package.files[name] = (root / name).read_bytes()
        put_in_byte_code(package.files, root / "compiled", package.name == "dengue-lab")
    with zipfile.ZipFile(pyodide / STANDARD) as library:
        standard = {name: library.read(name) for name in library.namelist()}
    put_in_byte_code(standard, root / "compiled/lib/python312.zip", keep_source=False)
    return standard


def put_in_byte_code(files: Files, compiled: Path, keep_source: bool) -> None:
    for source in map(PurePosixPath, list(files)):
        if source.suffix != ".py" or not (compiled / f"{source}c").exists():
            continue
        byte_code = (compiled / f"{source}c").read_bytes()
        if keep_source:
            files[f"{source.parent}/__pycache__/{source.stem}.cpython-312.pyc"] = byte_code
        else:
            files[f"{source}c"] = byte_code
            del files[str(source)]


def packs_of(files: Files) -> list[bytes]:
    """The same files always give the same bytes, so that a student fetches only what changed."""
    groups: list[Files] = []
    size = PACK_BYTES
    for name, content in sorted(files.items()):
        if size >= PACK_BYTES:
            groups.append({})
            size = 0
        groups[-1][name] = content
        size += len(content)
    return [gzip.compress(tar_of(group), mtime=0) for group in groups]


def tar_of(files: Files) -> bytes:
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w", format=tarfile.USTAR_FORMAT) as tar:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            tar.addfile(entry, io.BytesIO(content))
    return stream.getvalue()


def write_core(pyodide: Path, standard: Files, target: Path) -> None:
    for name in CORE:
        shutil.copyfile(pyodide / name, target / name)
    with zipfile.ZipFile(target / STANDARD, "w") as library:
        for name, content in standard.items():
            library.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 9)
    # Any other package of Pyodide's comes from the official release, when a student imports it.
    lock = lock_of(pyodide)
    for package in lock["packages"].values():
        package["file_name"] = pyodide_release.OFFICIAL + package["file_name"]
    (target / LOCK).write_text(json.dumps(lock), encoding="utf-8")


def described(folder: Path, name: str) -> dict[str, Any]:
    content = (folder / name).read_bytes()
    return {"name": name, "size": len(content), "mark": f"{zlib.crc32(content):08x}"}


def build(target: Path, work: Path, pyodide: Path) -> dict[str, Any]:
    """Fill the folder `target`, and give what browser/python.js must know of it."""
    target.mkdir(parents=True)
    packages = packages_for(pyodide, work)
    write_core(pyodide, add_byte_code(packages, pyodide, work), target)
    contents: dict[str, Any] = {
        "core": [described(target, name) for name in [*CORE, LOCK]],
        "start": {"packages": [], "packs": []},
        "tables": {"packages": [], "packs": []},
    }
    for package in packages:
        group = "tables" if package.for_tables else "start"
        contents[group]["packages"].append(package.name)
        (target / group).mkdir(exist_ok=True)
        for number, pack in enumerate(packs_of(package.files), 1):
            # Not .tar.gz, which some hosts would have the browser decompress on its way.
            name = f"{group}/{package.name}-{number}.pack"
            (target / name).write_bytes(pack)
            contents[group]["packs"].append(described(target, name))
    return contents
