"""The set-up files agree with each other, and imports run one way."""

import ast
import re
import subprocess
import sys
import tomllib

import pytest
import yaml
from support import ROOT

import dengue_lab as dl

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_environment_files_follow_pyproject():
    text = (ROOT / "environment.yml").read_bytes()
    assert text == (ROOT / "binder/environment.yml").read_bytes()
    python, pip, *packages = yaml.safe_load(text)["dependencies"]
    assert (python, pip) == ("python=" + PROJECT["requires-python"].removeprefix(">="), "pip")
    assert packages == [p for p in PROJECT["dependencies"] if not p.startswith("jupyterlab")]
    assert re.search(r"pip install (?!.*-e ).* \.$", (ROOT / "binder/postBuild").read_text(), re.M)


def test_constraints_pin_every_dependency_and_hold_no_address():
    lines = [x for x in (ROOT / "constraints.txt").read_text().splitlines() if x[0] != "#"]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in lines)
    pinned = {line.split("==")[0].lower() for line in lines}
    needed = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["test"]
    assert {re.match(r"[\w-]+", item)[0] for item in needed} <= pinned


STEPS = ["signs", "working", "equilibria", "reproduction", "stability", "bifurcation"]
MIDDLE = {"analysis", "simulation", "papers", "course"}
BASE = {"errors", "words", "formulas", "model"}
BELOW = {"formulas": {"errors"}, "display": BASE | MIDDLE, "beyond": {"display", *BASE, *MIDDLE}}


def imports():
    """Each import inside the package, as (importer, imported), with both paths in parts."""
    for path in (ROOT / "dengue_lab").glob("*/**/*.py"):
        here = path.relative_to(ROOT / "dengue_lab").with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert node.level or not node.module.startswith("dengue_lab"), path
                if node.level:
                    yield here, (*here[: -node.level], *(node.module or "").split("."))


def test_imports_run_one_way():
    for here, there in imports():
        if "coursework" in here:  # it stands on everything, and nothing stands on it
            continue
        assert "coursework" not in there, (here, there)
        assert there[0] in BELOW.get(here[0], BASE) | {here[0]}, (here, there)
        if here[0] == there[0] == "analysis":
            assert STEPS.index(there[1]) <= STEPS.index(here[1]), (here, there)
    probe = "import sys, dengue_lab; sys.exit(bool({'matplotlib', 'ipywidgets'} & {*sys.modules}))"
    assert subprocess.run([sys.executable, "-c", probe]).returncode == 0


def test_every_public_name_loads_and_is_documented():
    page = (ROOT / "docs/calls.md").read_text(encoding="utf-8")
    for name in dl.__all__:
        assert getattr(dl, name).__doc__ and re.search(rf"`(dl\.)?{name}\b", page), name


@pytest.mark.parametrize("page", ["README.md", "docs/models.md"])
def test_the_examples_in_the_docs_run(page):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)
    exec(code, names := {})
    assert isinstance(names["model"], dl.Model)
