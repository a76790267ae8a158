"""The panel's picture. Axes are drawn once and kept; each frame only adds its lines to them.

What stays is the *background*: axes, ticks and labels. Drawing it takes most of the time, so the
last few are kept as pixels, each under the keys that the views gave for it.

On the page each view is an image of its own, a *tile* cut from the one figure. So the browser can
put them side by side or, on a phone, one below another.
"""

import math
import struct
import zlib
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from ...words import say
from ..style import black_on_white, plain_axes, tick_label
from .frame import Frame

WIDTH, ROW_HEIGHT, FONT = 860, 265, 8.5
_KEPT_BACKGROUNDS = 12
_HEADLINE = 20  # pixels above the tiles, for R0 in the still picture
_LONE_ZOOM = 1.4  # a lone view is enlarged, not stretched, or a phone would shrink its words away


class View:
    """One set of axes in the picture."""

    axes: Axes
    moving: Sequence[Artist] = ()

    def attach(self, axes: Axes) -> None:
        """Draw what never changes, and make the artists in `moving`."""
        raise NotImplementedError

    def update(self, frame: Frame, pinned: Frame | None, log: bool) -> Hashable:
        """Move the artists. Return a key that changes whenever the background does."""
        raise NotImplementedError

    def is_behind(self, frame: Frame) -> bool:
        """Whether `update` would need a long computation."""
        return False


class Canvas:
    """The views, laid out in a grid on one figure."""

    def __init__(self, views: Sequence[View]) -> None:
        self.views = views
        columns = 2 if len(views) == 4 else min(len(views), 3)
        rows = math.ceil(len(views) / columns)
        across = WIDTH // max(columns, 2)
        width, height = columns * across, rows * ROW_HEIGHT + _HEADLINE
        zoom = _LONE_ZOOM if len(views) == 1 else 1
        self.figure = Figure((width / 100, height / 100), dpi=100 * zoom, facecolor="white")
        self.agg = FigureCanvasAgg(self.figure)
        self.tiles: list[Bbox] = []  # in pixels, from the lower left corner
        for k, view in enumerate(views):
            left = k % columns * across
            bottom = (rows - 1 - k // columns) * ROW_HEIGHT
            tile = Bbox.from_bounds(left, bottom, across, ROW_HEIGHT)
            self.tiles.append(Bbox(np.round(zoom * tile.get_points())))
            box = (left + 72, bottom + 42, across - 92, ROW_HEIGHT - 88)
            place = np.divide(box, (width, height, width, height))
            view.axes = axes = plain_axes(self.figure.add_axes(tuple(place)))
            axes.tick_params(labelsize=FONT)
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
                axis.set_major_formatter(tick_label)
                axis.label.set_fontsize(FONT)
            view.attach(axes)
            for artist in view.moving:
                artist.set_animated(True)
        self.headline = self.figure.text(0.01, 1 - 16 / height, "", weight="bold", animated=True)
        self._backgrounds: dict[Hashable, Any] = {}
        self._keys: dict[View, Hashable] = dict.fromkeys(views)
        self._veils = {view: _veil(view.axes) for view in views}

    def draw(self, frame: Frame, pinned: Frame | None, log: bool, waiting: Sequence[View]) -> None:
        """The views in `waiting` keep their old background, under a veil."""
        moving: list[Artist] = [self.headline]
        for view in self.views:
            if view in waiting:
                moving += self._veils[view]
            else:
                self._keys[view] = view.update(frame, pinned, log)
                moving += view.moving
        key = tuple(self._keys.values())
        if key in self._backgrounds:
            self.agg.restore_region(self._backgrounds[key])
        else:
            black_on_white(self.figure)  # a view may have added labels
            for view, tile in zip(self.views, self.tiles, strict=True):
                _keep_legend_inside(view.axes, tile)
            self.agg.draw()
            if len(self._backgrounds) >= _KEPT_BACKGROUNDS:
                del self._backgrounds[next(iter(self._backgrounds))]
            self._backgrounds[key] = self.agg.copy_from_bbox(self.figure.bbox)
        self.headline.set_text("" if frame.r0 is None else f"R₀ = {frame.r0:.4g}")
        for artist in moving:
            self.figure.draw_artist(artist)

    def png(self, tile: Bbox | None = None) -> bytes:
        """A tile of what was drawn last, or all of it."""
        pixels = np.asarray(self.agg.buffer_rgba())
        if tile is not None:
            left, bottom, right, top = map(int, tile.extents)
            pixels = pixels[len(pixels) - top : len(pixels) - bottom, left:right]
        return _png(pixels)


def _keep_legend_inside(axes: Axes, tile: Bbox) -> None:
    """Move a legend to the left if the tile's edge would cut it."""
    legend = axes.get_legend()
    if legend is not None and not legend.get_gid():  # measuring is slow, so it is done once
        legend.set_gid("placed")
        excess = max(legend.get_window_extent().x1 + 2 - tile.x1, 0)
        anchor = legend.get_bbox_to_anchor().translated(-excess, 0)
        legend.set_bbox_to_anchor(anchor.transformed(axes.transAxes.inverted()))


def _veil(axes: Axes) -> list[Artist]:
    """What fades a view that is out of date, and says why."""
    options: dict[str, Any] = {"transform": axes.transAxes, "animated": True}
    sheet = axes.add_artist(Rectangle((0, 0), 1, 1, fc="white", alpha=0.85, **options))
    return [sheet, axes.text(0.5, 0.5, say("waiting…"), ha="center", weight="bold", **options)]


def _png(pixels: Any) -> bytes:
    """A PNG with no row filters. Pillow always searches for one, which triples the time."""

    def chunk(kind: bytes, data: bytes) -> bytes:
        return len(data).to_bytes(4) + kind + data + zlib.crc32(kind + data).to_bytes(4)

    height, width, _ = pixels.shape
    rows = np.zeros((height, 1 + 4 * width), np.uint8)
    rows[:, 1:] = pixels.reshape(height, -1)
    header = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0))
    data = chunk(b"IDAT", zlib.compress(rows.tobytes(), 1))
    return b"\x89PNG\r\n\x1a\n" + header + data + chunk(b"IEND", b"")
