"""The browser edition's build, and its Python side. tools/check_browser.py tries it in Chromium."""

import asyncio
import gzip
import hashlib
import io
import json
import random
import sys
import tarfile
import zipfile
from pathlib import Path
from types import SimpleNamespace

import build_browser
import build_offline
import build_python
import pyodide_release
import pytest
from lessons import real_data
from student import Host

from dengue_lab import browser


@pytest.fixture
def official(tmp_path, monkeypatch):
    """A stand-in for Pyodide's release, served on the loopback."""
    folder = tmp_path / "official"
    folder.mkdir()
    packages = {}
    for name in [*pyodide_release.AT_THE_START, "pandas", "pure-eval", "unused"]:
        (folder / f"{name}.whl").write_text(name)
        sha256 = hashlib.sha256(name.encode()).hexdigest()
        packages[name] = {"file_name": f"{name}.whl", "sha256": sha256, "depends": []}
    packages["ipython"]["depends"] = ["pure_eval"]
    lock = {"info": {"version": pyodide_release.VERSION}, "packages": packages}
    (folder / "pyodide-lock.json").write_text(json.dumps(lock))
    for name in pyodide_release.CORE:
        (folder / name).write_text(name)
    host = Host(folder)
    monkeypatch.delenv("DENGUE_LAB_PYODIDE", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(pyodide_release, "OFFICIAL", host.address)
    monkeypatch.setattr(pyodide_release, "DOWNLOADS", tmp_path / "downloads")
    yield host
    host.stop()


def test_only_what_the_lessons_need_is_downloaded_and_only_once(official):
    names = {path.name for path in pyodide_release.release().iterdir()}
    assert names == {path.name for path in official.site.iterdir()} - {"unused.whl"}
    official.served.clear()
    pyodide_release.release()
    assert official.served == []


def test_a_broken_download_is_named_and_tried_again(official):
    official.broken = {"pyodide.asm.wasm"}
    with pytest.raises(SystemExit, match="pyodide.asm.wasm could not be downloaded"):
        pyodide_release.release()
    official.broken.clear()
    assert (pyodide_release.release() / "pyodide.asm.wasm").read_text() == "pyodide.asm.wasm"


@pytest.mark.parametrize("is_local", [False, True])
def test_a_package_with_the_wrong_hash_is_refused(official, monkeypatch, is_local):
    (official.site / "scipy.whl").write_text("something else")
    if is_local:
        monkeypatch.setenv("DENGUE_LAB_PYODIDE", str(official.site))
    with pytest.raises(SystemExit, match=r"missing or damaged: scipy\.whl\."):
        pyodide_release.release()
    assert bool(official.served) != is_local


def test_a_wheel_loses_its_tests_but_no_other_module(tmp_path):
    kept = ["sympy/physics/units.py", "sympy/testing/pytest.py", "scipy/_lib/_test_ccallback.so"]
    kept += ["jedi/typeshed/os.pyi", "matplotlib/mpl-data/eeg.dat", "scipy/misc/_common.py"]
    dropped = ["sympy/core/tests/test_add.py", "numpy/linalg.pyi", "scipy/misc/face.dat"]
    with zipfile.ZipFile(wheel := tmp_path / "any.whl", "w") as archive:
        for name in kept + dropped:
            archive.writestr(name, "")
    assert list(build_python.files_in(wheel)) == [f"{build_python.SITE_PACKAGES}/{x}" for x in kept]


def test_packs_hold_every_file_and_do_not_depend_on_their_order(monkeypatch):
    monkeypatch.setattr(build_python, "PACK_BYTES", 3000)
    chance = random.Random(1)
    files = {f"{'a' * n}/{'b' * n}": chance.randbytes(chance.randrange(999)) for n in range(1, 90)}
    packs, found = build_python.packs_of(files), {}
    for pack in packs:
        with tarfile.open(fileobj=io.BytesIO(gzip.decompress(pack))) as tar:
            found |= {entry.name: tar.extractfile(entry).read() for entry in tar}
    assert found == files and len(packs) > 5
    assert build_python.packs_of(dict(reversed(files.items()))) == packs


def test_a_patch_that_no_longer_fits_stops_the_build(tmp_path):
    (page := tmp_path / "index.html").write_text("<p>")
    with pytest.raises(SystemExit, match="no longer fits"):
        build_browser.patch(page, "</body>", "")


@pytest.mark.skipif(not real_data.FOLDER, reason="DENGUE_LAB_DATA names no real counts")
def test_the_stated_sizes_are_those_of_the_published_counts():
    for address, _, size in build_offline.REAL_COUNTS:
        assert Path(real_data.FOLDER, Path(address).name).stat().st_size == size


def test_pandas_loads_for_a_cell_that_needs_it_or_that_missed_it():
    loads, shown = [], []

    async def load():
        loads.append(1)

    def loads_for(code):
        loads.clear()
        assert asyncio.run(tables.before_cell([code])) == [code]
        return bool(loads)

    tables = browser._Tables(load)
    assert loads_for("dl.read_cases('kasus.csv')") and loads_for("run.to_frame()")
    assert not loads_for("dl.simulate(model)") and not loads_for("my_table()")
    shell = SimpleNamespace(_showtraceback=lambda _, __, lines: shown.extend(lines))
    tables.explain(shell, ModuleNotFoundError, ModuleNotFoundError(name="pandas"), None)
    assert len(shown) == 1 and "Run the cell again" in shown[0]
    assert loads_for("my_table()") and not loads_for("my_table()")


def test_importing_ahead_runs_nothing_of_the_students(tmp_path, monkeypatch):
    (tmp_path / "my_work.py").write_text("raise SystemExit")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "sympy.sandbox", raising=False)
    browser.import_ahead("import my_work\nfrom sympy import sandbox, solve\nraise SystemExit")
    assert "sympy.sandbox" in sys.modules
    browser.import_ahead("answer = 0,05 +")
