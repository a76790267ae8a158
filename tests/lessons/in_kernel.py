"""Each lesson runs once: nbval compares its outputs, and we then use it as a student would.

conftest.py gives each lesson to `CheckedLesson`. That adds cells of our own before and after the
lesson's, in nbval's kernel. Each is one test, which fails if the cell raises an exception.
"""

import re
from collections import defaultdict

import nbformat
import pytest
from lessons import real_data
from nbval.plugin import IPyNbCell, IPyNbFile
from support import code_of, exercises_in

from dengue_lab.course.editions import USES_PANDAS

A_FIFTH_OF_THE_WORK = """
from dengue_lab.formulas.algebra import effort as _effort

_effort.MOST_WORK //= 5
_stops = []
_effort.Stopped.__init__ = lambda _, message: _stops.append(message)
"""

LESS_GARBAGE_COLLECTION = "import gc as _gc; _gc.set_threshold(50_000)"  # as in conftest.py

# nbval keeps no history, so Out would hold the last result only.
KEEP_RESULTS = """
_results = []
get_ipython().events.register("post_run_cell", lambda cell: _results.append(cell.result))
"""

PANELS = """
import ipywidgets

_panels = [shown for shown in _results if isinstance(shown, ipywidgets.VBox)]
assert len(_panels) == {count}
for panel in _panels:
    for name, control in panel._controls.items():
        for end in control.ends:
            control.slider.value = end
            assert panel.run.levels.min() >= 0, (name, end)  # run raises if the frame failed
            assert "R₀ = " in repr(panel) or not panel.run.model.infected, (name, end, panel)
        panel._move(panel._defaults)
    for preset in panel._presets:
        panel._menu.value = preset
        assert panel.run.levels.min() >= 0 and panel._menu.value == preset
"""

EXERCISES = """
import ast

from sympy import Symbol

from dengue_lab.formulas.reading.notation import expression as _expression

for name in {asked!r}:  # a formula may be written in SymPy
    for _symbol in _expression(check.answers[name].get("formula", 0)).free_symbols:
        assert isinstance(globals().get(_symbol.name), Symbol), (name, _symbol)
        assert globals()[_symbol.name].name == _symbol.name, (name, _symbol)

solved = set()
for name, code in {solutions!r}:
    *steps, last = ast.parse(code).body
    exec(ast.unparse(steps), globals())
    feedback = eval(ast.unparse(last))
    if name in check.answers:
        assert (feedback.exercise, feedback.correct) == (name, True), (feedback, answer)
        solved.add(name)
        for wrong, reason in check.answers[name]["mistakes"].items():
            assert check(name, wrong).correct is False and reason in check(name, wrong).message
        assert check(name, 12345.678).correct is False
assert solved == {asked!r}
"""


NOT_LOADED = "import sys; assert {module!r} not in sys.modules"


class CheckedLesson(IPyNbFile):
    def collect(self):
        cells = list(super().collect())  # this reads the notebook into self.nb
        code = code_of(self.nb)
        yield self.check("set-up", LESS_GARBAGE_COLLECTION + A_FIFTH_OF_THE_WORK + KEEP_RESULTS)
        yield from cells
        if with_counts := real_data.CHECKS.get(self.path.name[:2]):
            real = self.check("the real section says what the prose says", with_counts(self.nb))
            reason = "no real case counts: DENGUE_LAB_DATA names no folder"
            real.add_marker(pytest.mark.skipif(not real_data.FOLDER, reason=reason))
            yield real

        panels = sum("dl.explore(" in source for source in code)
        yield self.check("panels at every end", PANELS.format(count=panels))
        asked = set(re.findall(r'check\("([\d.]+)"', "".join(code)))
        solving = EXERCISES.format(solutions=solutions_in(self.nb), asked=asked)
        yield self.check("solutions through their checks", solving)
        yield self.check("no algebra was stopped", "assert not _stops, _stops")
        if self.path.parent.name != "beyond":
            yield self.check("beyond is not loaded", NOT_LOADED.format(module="dengue_lab.beyond"))
        code = "\n".join(cell.source for cell in self.nb.cells if cell.cell_type == "code")
        if not USES_PANDAS.search(code):  # the browser edition loads none for this lesson
            yield self.check("pandas is not loaded", NOT_LOADED.format(module="pandas"))

    def check(self, name, source):
        cell = nbformat.v4.new_code_cell(source)
        return Check.from_parent(self, name=name, cell_num=-1, cell=cell, options=defaultdict(bool))


class Check(IPyNbCell):
    """A cell of our own. A failure gives its name, where nbval would give a number."""

    def reportinfo(self):
        return self.path, 0, self.nodeid

    def repr_failure(self, excinfo):
        return super().repr_failure(excinfo).replace(f"Cell {self.cell_num}", self.name, 1)


def solutions_in(notebook):
    """Each block of code in a solution, with its exercise's name."""
    found = []
    for name, text in exercises_in(notebook):
        solution = text.partition("<summary>Solution")[2]
        found += [(name, block) for block in re.findall(r"```python\n(.*?)```", solution, re.S)]
    return found
