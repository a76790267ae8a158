"""Use a panel that a lesson builds from plain ipywidgets. in_kernel.py tries `dl.explore`'s."""

from base64 import b64decode, b64encode
from itertools import product

import ipywidgets as widgets
import numpy as np
from matplotlib.text import Text
from support import run_cells

VIEW = "application/vnd.jupyter.widget-view+json"
CELLS = ("def panel(", "def show(", "chart.set_label(", "def update(", "panel(chart, update")


class OwnPanel:
    """A lesson's panel. `markers` choose the earlier cells that it needs, as in `run_cells`."""

    def __init__(self, number, *markers, **given):
        shown = []
        given |= {"widgets": widgets, "b64encode": b64encode}
        given["display"] = lambda forms, raw: shown.append(forms)
        self.names = run_cells(number, *markers, *CELLS, **given)
        (forms,) = shown
        # This is how a kernel finds the widget that the page names, in ipywidgets 7 and 8.
        box = widgets.widget_serialization["from_json"](
            "IPY_MODEL_" + forms[VIEW]["model_id"], None
        )
        self.picture, *rows = box.children
        labels, self.sliders = rows[::2], rows[1::2]
        assert [label.value for label in labels] == [slider.description for slider in self.sliders]
        assert b64decode(forms["image/png"]) == self.picture.value

    def slide(self, *values):
        """Move the sliders, and give the picture's titles. An error in `redraw` is raised here."""
        for slider, value in zip(self.sliders, values, strict=True):
            slider.value = value
        return [axes.get_title() for axes in self.names["chart"].axes]

    def check_on_a_phone(self):
        """No word is cut off, or smaller than 9.5 px when the picture is 360 px wide."""
        chart = self.names["chart"]
        used = chart.get_tightbbox()
        assert chart.bbox_inches.contains(*used.min) and chart.bbox_inches.contains(*used.max)
        smallest = min(text.get_size() for text in chart.findobj(Text) if text.get_text())
        assert smallest / 72 * 360 / chart.get_figwidth() > 9.5

    def check_every_end(self):
        """Each combination of the sliders' ends gives a picture of its own, with sound curves."""
        corners = list(product(*((slider.min, slider.max) for slider in self.sliders)))
        pictures = set()
        for corner in corners:
            titles = self.slide(*corner)
            assert not any(word in str(titles) for word in ("nan", "inf")), corner
            self.check_on_a_phone()
            for axes in self.names["chart"].axes:
                assert all(np.min(line.get_ydata()) >= 0 for line in axes.lines), corner
            pictures.add(bytes(self.picture.value))
        assert len(pictures) == len(corners)
