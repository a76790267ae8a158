"""Run each lesson, then use it as a student would, in the same kernel."""

import nbformat
import pytest
from conftest import LESSONS
from nbclient import NotebookClient

PANELS = """
import ipywidgets

panels = [shown for shown in Out.values() if isinstance(shown, ipywidgets.VBox)]
assert len(panels) == {count}
for panel in panels:
    for name, control in panel._controls.items():
        for end in control.ends:
            control.slider.value = end
            assert panel.run._x.min() >= 0, (name, end)  # run raises if the frame failed
            assert "R₀ = " in repr(panel), (name, end, panel)
        panel._restore({{}})
    for preset in panel._menu.options:
        panel._menu.value = preset
        assert panel.run._x.min() >= 0 and panel._menu.value == preset
"""


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_panels_at_every_end_and_preset(path):
    notebook = nbformat.read(path, as_version=4)
    count = sum(c.cell_type == "code" and "dl.explore(" in c.source for c in notebook.cells)
    notebook.cells.append(nbformat.v4.new_code_cell(PANELS.format(count=count)))
    NotebookClient(notebook, timeout=300, kernel_name="python3").execute()
