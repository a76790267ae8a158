from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.patches import FancyBboxPatch
from zoo import ZOO, patches

import dengue_lab as dl
from dengue_lab.papers import aini_shodiqin

MODELS = {name: specimen.model for name, specimen in ZOO.items()} | {
    "lesson 1": aini_shodiqin.model,
    "reduced": aini_shodiqin.reduced,
    "ring": patches(3)[0],
    "three rows": dl.Model.from_flows(
        "\n".join(
            f"S_{i} => I_{i} : b*S_{i}*(I_0 + I_2)\nI_{i} -> S_{i} : g*I_{i}" for i in range(3)
        ),
        infected=["I_0", "I_1", "I_2"],
    ),
}


@pytest.mark.parametrize("name", MODELS)
def test_nothing_in_a_diagram_overlaps(name):
    figure = dl.diagram(MODELS[name])
    FigureCanvasAgg(figure).draw()
    axes = figure.axes[0]
    boxes = [p.get_window_extent() for p in axes.patches if isinstance(p, FancyBboxPatch)]
    labels = [text.get_window_extent() for text in axes.texts if text.get_size() < 15]
    assert len(boxes) == len(MODELS[name].states)
    assert len({round(box.y0) for box in boxes}) == len(MODELS[name].populations)
    assert not any(a.overlaps(b) for a, b in combinations(boxes + labels, 2))
    assert any(line.get_linestyle() == "--" for line in axes.lines)
    for line in axes.lines:
        path = line.get_path().transformed(line.get_transform())
        assert not any(path.intersects_bbox(box.padded(-1), filled=False) for box in boxes + labels)
    assert all(figure.bbox.contains(*corner) for box in boxes + labels for corner in box.corners())


def test_plot_draws_each_population_apart_and_keeps_text_as_text():
    model = dl.Model.from_equations("x' = -x\ny' = 1", meanings={"x": (r"$\bad{ and $", "$")})
    run = dl.simulate(model, {}, {"x": 1, "y": 0}, np.linspace(0, 2000, 5))
    figure = dl.plot(run, log=True, title=r"$\worse$")
    assert figure._repr_mimebundle_()[0]["image/png"].startswith(b"\x89PNG")
    assert len(figure.axes) == 2
    assert figure.axes[0].lines[0].get_ydata()[-1] == pytest.approx(-2000 / np.log(10))
