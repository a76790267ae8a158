"""The slider panel, driven from Python. test_browser.py drives it in a real browser."""

import io
import re
from base64 import b64decode
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from types import SimpleNamespace
from unittest.mock import Mock

import ipywidgets as widgets
import matplotlib.pyplot as plt
import numpy as np
import pytest
from indonesian import foreign_words
from IPython.core.formatters import DisplayFormatter
from matplotlib.text import Text
from zoo import ZOO, patches

import dengue_lab as dl
from dengue_lab.display.explorer import panel as panel_module
from dengue_lab.display.explorer import slow_views
from dengue_lab.words import speaking

SIR = dl.Model.from_equations(
    "S' = mu - beta*S*I - mu*S - h\nI' = beta*S*I - (gamma + mu)*I",
    ["I"],
    meanings={"beta": ("<script>contact</script>", "per $day$")},
)
VALUES, START = dict(mu=0.02, beta=0.5, gamma=0.105, h=0), dict(S=0.99, I=0.01)
VIEWS = ["phase", "eigenvalues", "bifurcation", "r0_map"]


def panel(**options):
    return dl.explore(SIR, VALUES, START, np.linspace(0, 100, 300), **options)


def find(widget, description):
    found = [widget] if getattr(widget, "description", None) == description else []
    return found + [
        w for child in getattr(widget, "children", ()) for w in find(child, description)
    ]


def picture(p):
    return p._repr_mimebundle_()["image/png"]


def pixels(png):
    return plt.imread(io.BytesIO(png))


def tiles(p):
    return [bytes(image.value) for image in p.children[0].children]


def test_a_slider_moves_picture_words_and_values_and_reset_brings_all_back():
    p, other = panel(views=VIEWS, sliders=["beta", "gamma"]), panel()
    first, untouched = picture(p), picture(other)
    first_tiles = tiles(p)
    assert len(first_tiles) == 5
    assert "R₀ = 4:" in repr(p) and "Endemic state with I = 0.12: stable" in repr(p)
    (slider,) = find(p, "beta")
    assert isinstance(slider, widgets.FloatLogSlider)
    slider.value = 0.1
    assert tiles(p) != first_tiles and "R₀ = 0.8:" in repr(p) and "no endemic" in repr(p)
    assert dl.r0(SIR, p.values) == pytest.approx(0.8)
    p.set(gamma=0.3, I=0.2, t=500)
    assert (p.run["I"][0], p.run.t[-1], p.initial["I"]) == (0.2, 500, 0.2)
    find(p, "Reset")[0].click()
    assert (picture(p), dict(p.values)) == (first, VALUES)
    assert (picture(other), plt.get_fignums()) == (untouched, [])


def test_pin_log_axis_presets_and_typed_values():
    p = panel(presets={"mild": {"beta": 0.2, "I": 0.1}}, sliders={"beta": (0, 1)})
    plain = picture(p)
    find(p, "Pin")[0].value = True
    find(p, "Scenario")[0].value = "mild"
    pinned = picture(p)
    find(p, "Pin")[0].value = False
    assert (p.values["beta"], p.initial["I"]) == (0.2, 0.1)
    unpinned = picture(p)
    find(p, "Log axis")[0].value = True
    assert len({plain, pinned, unpinned, picture(p)}) == 4
    p._controls["beta"].box.value = 7.25
    assert (p.values["beta"], find(p, "beta")[0].value, find(p, "Scenario")[0].label) == (
        7.25,
        7.25,
        "(none)",
    )


@pytest.mark.parametrize("ends", [(0, 1), (0.01, 10)], ids=["linear", "log"])
def test_only_the_browsers_rounding_is_ignored(ends):
    p = panel(sliders={"beta": ends})
    (slider,) = find(p, "beta")
    slider.set_state({"value": 0.501})  # as a message from the browser does
    assert p.values["beta"] == 0.5
    slider.value = 0.502
    assert p.values["beta"] == 0.502
    slider.set_state({"value": 0.6})
    assert p.values["beta"] == 0.6


def test_a_failure_is_a_message_and_the_next_value_recovers():
    p = panel()
    good = picture(p)
    find(p, "h")[0].value = 0.5
    assert "below zero" in p.children[1].value
    with pytest.raises(dl.ModelError, match="below zero"):
        _ = p.run
    find(p, "h")[0].value = 0
    assert picture(p) == good and "below zero" not in p.children[1].value


class Loop:
    """An event loop whose clock moves only when a test says so."""

    def __init__(self):
        self.now, self.calls = 0.0, []

    def call_later(self, delay, call, *args):
        self.calls.append((self.now + delay, call, args))

    def wait(self, seconds):
        end = self.now + seconds
        while due := [entry for entry in self.calls if entry[0] <= end]:
            first = min(due, key=lambda entry: entry[0])
            self.calls.remove(first)
            self.now, call, args = first
            call(*args)
        self.now = end


@pytest.fixture
def loop(monkeypatch):
    loop = Loop()
    monkeypatch.setattr(panel_module, "asyncio", SimpleNamespace(get_running_loop=lambda: loop))
    return loop


def counted(monkeypatch, module, name):
    monkeypatch.setattr(module, name, spy := Mock(wraps=getattr(module, name)))
    return spy


def slow_panel(view):
    return panel(sliders=["beta", "mu", "gamma", "h"], views=view)


@cache
def picture_at_rest(view):
    """The complete picture at gamma = 0.2, from a panel that was never dragged."""
    twin = slow_panel(view)
    twin.set(gamma=0.2)
    return tiles(twin)


@pytest.fixture(params=["bifurcation", "r0_map"])
def slow(request, monkeypatch):
    """A panel with a slow view that has beta on an axis and gamma on none, and its computation."""
    spy = counted(
        monkeypatch, slow_views, "trace" if request.param == "bifurcation" else "_r0_on_grid"
    )
    p = slow_panel(request.param)
    at_rest = picture_at_rest(request.param)
    spy.reset_mock()
    return SimpleNamespace(panel=p, computed=spy, at_rest=at_rest)


def drag(loop, p, name, values):
    for value in values:
        find(p, name)[0].value = value
        loop.wait(0.1)


def test_changes_that_arrive_together_share_one_frame(loop):
    p, frames = panel(), []
    p.children[0].children[0].observe(frames.append, "value")
    for value in np.linspace(0.2, 1, 20):
        find(p, "beta")[0].value = value
    loop.wait(1)
    assert len(frames) == 1 and "R₀ = 8:" in repr(p)


def test_a_slow_view_fades_during_a_drag_and_is_computed_once_after_it(loop, slow, monkeypatch):
    p, frames = slow.panel, counted(monkeypatch, panel_module, "frame_at")
    drag(loop, p, "gamma", [0.11, 0.12, 0.13, 0.14, 0.16, 0.18, 0.2])
    assert (frames.call_count, slow.computed.call_count) == (7, 0)
    assert "R₀ = 2.273:" in p.children[1].value
    curves, veiled = tiles(p)
    assert curves == slow.at_rest[0]
    inside = pixels(veiled)[50:218, 76:406, :3].min(axis=2)  # the slow view's axes
    rows = np.flatnonzero((inside < 0.8).any(axis=1))
    assert 8 < rows.max() - rows.min() < 20  # all is pale but one line of words
    loop.wait(10)
    assert (frames.call_count, slow.computed.call_count) == (7, 1)
    assert tiles(p) == slow.at_rest and not loop.calls


def test_a_slow_view_does_not_wait_for_a_slider_on_its_axes(loop, slow):
    drag(loop, slow.panel, "beta", [0.6, 0.7])
    dragged = tiles(slow.panel)
    picture(slow.panel)  # this would finish whatever waits
    assert not loop.calls and dragged == tiles(slow.panel)
    assert slow.computed.call_count == 0


def test_a_slow_frame_is_not_taken_for_a_rest(loop, slow, monkeypatch):
    frame_at = panel_module.frame_at

    def slowly(*args):
        loop.now += 5
        return frame_at(*args)

    monkeypatch.setattr(panel_module, "frame_at", slowly)
    find(slow.panel, "gamma")[0].value = 0.2
    loop.wait(5.1)
    assert "R₀ = 2.273:" in repr(slow.panel) and slow.computed.call_count == 0


@pytest.mark.parametrize(
    "ask", [lambda p: p.set(gamma=0.2), lambda p: p.run, picture], ids=["set", "run", "still"]
)
def test_code_never_gets_a_waiting_picture(loop, slow, ask):
    drag(loop, slow.panel, "gamma", [0.2])
    ask(slow.panel)
    assert tiles(slow.panel) == slow.at_rest
    loop.wait(10)
    assert tiles(slow.panel) == slow.at_rest and slow.computed.call_count == 1


def test_without_a_loop_nothing_waits(slow):
    find(slow.panel, "gamma")[0].value = 0.2
    assert tiles(slow.panel) == slow.at_rest


def test_catching_up_hides_no_failure_and_leaves_a_closed_panel_alone(loop, slow):
    p = slow.panel
    drag(loop, p, "gamma", [0.2])
    drag(loop, p, "h", [0.5])
    loop.wait(10)
    assert "out of date" in p.children[1].value
    drag(loop, p, "h", [0])
    loop.wait(10)
    assert tiles(p) == slow.at_rest
    drag(loop, p, "gamma", [0.3])
    p.close()
    loop.wait(10)
    assert slow.computed.call_count == 1 and p.run.t[-1] == 100


def test_the_diagram_follows_the_size_of_a_closed_population():
    sis = dl.Model.from_flows("S => I : b*S*I\nI -> S : I", ["I"])
    options = dict(sliders={"b": (0.5, 2)}, views="bifurcation")
    p = dl.explore(sis, dict(b=1), dict(S=3, I=1), [0, 9], **options)
    p.set(S=7)
    _, _, *branches = drawn(p).axes.lines
    highest = max(np.max(line.get_ydata()) for line in branches)
    assert highest == pytest.approx(8 - 1 / 2)  # I = N - 1/b


def test_csv_never_overwrites(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    p = panel()
    (tmp_path / "run-1.csv").write_text("mine")
    find(p, "Save CSV")[0].click()
    assert (tmp_path / "run-2.csv").read_bytes() == p.run.to_frame().to_csv().encode()
    with pytest.raises(dl.ModelError, match="exists"):
        p.save_csv("run-1.csv")
    assert (tmp_path / "run-1.csv").read_text() == "mine"


def downloads(p):
    """Click the button. Give the name and content of each file that the page is to fetch."""
    sent = []
    p.children[1].observe(lambda change: sent.append(change["new"]), "value")
    find(p, "Save CSV")[0].click()
    assert "onerror" not in sent[-1]  # or a reload would fetch it again
    link = r'<a download="(.*?)" href="data:text/csv;base64,(.*?)".*onerror'
    return [(name, b64decode(data)) for name, data in re.findall(link, "\n".join(sent))]


def test_the_download_is_the_run_even_where_no_file_can_be_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    p = panel()
    p.set(beta=0.3)
    table = p.run.to_frame().to_csv().encode()
    assert downloads(p) == [("run-1.csv", table)]
    monkeypatch.setattr(panel_module.Path, "open", Mock(side_effect=PermissionError("read only")))
    assert downloads(p) == [("run-2.csv", table)]
    assert "cannot be written" in p.children[1].value
    p.set(h=0.5)
    assert downloads(p) == [] and "no run at these values" in p.children[1].value


def test_the_menu_names_a_scenario_only_while_the_sliders_have_its_values():
    presets = {"mild": {"beta": 0.2}, "as it is": {}, "(none)": {"t": 9}, "": {"gamma": 1, "I": 0}}
    p = panel(presets=presets, sliders=["beta"])
    (menu,), (slider,), (reset,) = (find(p, name) for name in ("Scenario", "beta", "Reset"))
    assert menu.index == 0 and len(menu.options) == 5
    first = VALUES | START | {"t": 100}
    moves = [lambda: setattr(slider, "value", 0.7), lambda: p.set(S=0.5), reset.click]
    random = np.random.default_rng(0)
    for index in [1, 2, 3, 4, *random.integers(5, size=12).tolist()]:
        menu.set_state({"index": index})  # as a message from the browser does
        assert menu.index == index
        for move in (lambda: None, random.choice(moves)):
            move()
            if menu.index:
                now = {**p.values, **p.initial, "t": p.run.t[-1]}
                named = {str(name): value for name, value in now.items()}
                assert named == first | [*presets.values()][menu.index - 1]


@pytest.mark.parametrize("count", range(5))
def test_the_tiles_make_up_the_still_picture_and_can_be_read_on_a_phone(count):
    p = panel(views=VIEWS[:count])
    still = pixels(picture(p))
    for image, view in zip(p.children[0].children, p._canvas.views, strict=True):
        tile = pixels(image.value)
        height, width, _ = tile.shape
        assert (int(image.height), int(image.width)) == (height, width)
        left = int(view.axes.bbox.x0 // width * width)
        top = len(still) - int(view.axes.bbox.y0 // height + 1) * height
        np.testing.assert_array_equal(tile, still[top : top + height, left : left + width])
        letters = view.axes.xaxis.label.get_size() * view.axes.figure.dpi / 72
        assert letters * min(1, 360 / width) > 9.5  # pixels


def test_a_long_legend_stays_in_its_tile():
    meanings = {"S": ("warm mosquitos", ""), "I": ("more mosquitos", "")}
    model = dl.Model.from_flows("-> S : 1\nS -> I : S\nI -> : I", [], meanings=meanings)
    p = dl.explore(model, {}, START, [0, 9], views=["phase", "eigenvalues"])
    legend = p._canvas.views[0].axes.get_legend().get_window_extent()
    assert 72 + legend.width > 286  # it would not fit above its axes
    assert 0 < legend.x0 < legend.x1 < 286


def test_a_closed_panel_is_shown_in_words():
    p = panel()
    p.close()
    shown, _ = DisplayFormatter().format(p)
    assert list(shown) == ["text/plain"] and "R₀ = 4:" in shown["text/plain"]


def test_text_stays_text_and_bad_options_are_named():
    label = panel()._controls["beta"].row.children[-1].value
    assert "&lt;script&gt;contact" in label and "<script>" not in label
    for options, message in [
        (dict(sliders=["bta"]), "'beta'"),
        (dict(sliders={"beta": (1, 0)}), "low < high"),
        (dict(views=["phaze"]), "'phase'"),
        (dict(views={"r0_map": ("beta", "beta")}), "2 different"),
        (dict(presets={"x": {"gama": 1}}), "'gamma'"),
    ]:
        with pytest.raises(dl.ModelError, match=message):
            panel(**options)


@pytest.mark.parametrize("name", ["two strains", "malaria", "saturating treatment", "ring"])
def test_every_view_on_unseen_models(name):
    model, values = patches(3) if name == "ring" else (ZOO[name].model, ZOO[name].values)
    p = dl.explore(model, values, dict.fromkeys(model.states, 1), [0, 50], views=VIEWS)
    assert f"R₀ = {dl.r0(model, values):.4g}:" in repr(p)
    assert repr(p).count("stable.") == len(dl.equilibria(model, values))


def test_models_without_equilibria_or_infection():
    closed = dl.Model.from_flows("S => I : b*S*I/(S + I + R)\nI -> R : g*I", ["I"])
    p = dl.explore(closed, dict(b=0.5, g=0.1), dict(S=99, I=1, R=0), [0, 99], views=VIEWS)
    assert "R₀ = 5:" in repr(p) and "line of equilibria" in repr(p)
    fogged = dl.Model.from_equations("M' = 1000 - (k + u)*M")
    p = dl.explore(fogged, dict(k=0.1, u=dl.schedule({0: 0, 9: 1})), dict(M=0), [0, 99])
    assert "peaks at 5,934, at t = 9" in repr(p)


def test_a_path_may_start_at_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    report = dl.analyse(dl.Model.from_equations("x' = 1 - x"), {})
    report.to_markdown("~/r.md")
    report.to_latex("~/r.tex")
    assert panel().save_csv("~/r.csv") == tmp_path / "home/r.csv"
    assert [path.name for path in tmp_path.iterdir()] == ["home"]
    assert {path.suffix for path in tmp_path.glob("home/r.*")} == {".md", ".tex", ".csv"}
    for name in ("home/cases.csv", "~draft.csv"):  # the second is a plain name
        (tmp_path / name).write_text("date,cases\n2024-01-15,3\n2024-01-22,4\n")
        assert list(dl.read_cases(name.replace("home", "~"))) == [3, 4]


def test_a_dark_style_changes_no_picture():
    branches = dl.bifurcation(SIR, VALUES, "beta", (0.05, 0.5))

    def pictures():
        p = panel(views=VIEWS)
        results = (p.run, {"one": p.run}, branches, dl.sensitivity(SIR, VALUES))
        figures = [dl.diagram(SIR), *(dl.plot(result, title="Title") for result in results)]
        figures.append(dl.plot(branches, log=True))
        p.set(gamma=0.2)
        return [picture(p), *(figure.encoded("png") for figure in figures)]

    with plt.style.context("dark_background"):
        dark = pictures()
    assert [a == b for a, b in zip(dark, pictures(), strict=True)] == [True] * 7


def test_matplotlib_is_used_only_under_the_lock(monkeypatch):
    from matplotlib.mathtext import MathTextParser

    from dengue_lab.display.style import DRAWING

    parse, free = MathTextParser.parse, []

    def is_free():
        if taken := DRAWING.acquire(blocking=False):
            DRAWING.release()
        return taken

    def watched(*args, **options):
        free.append(other_thread.submit(is_free).result())
        return parse(*args, **options)

    monkeypatch.setattr(MathTextParser, "parse", watched)
    with ThreadPoolExecutor(1) as other_thread:
        p = panel(views=VIEWS)
        p.set(beta=0.7)
        for figure in (dl.diagram(SIR), dl.plot(p.run)):
            figure.encoded("pdf")
            figure.canvas.print_figure(io.BytesIO(), bbox_inches="tight")  # as IPython does
    assert free and not any(free)


def test_the_map_of_r0_goes_on_where_its_formula_does_not_apply():
    # For d > 1 the predator dies out. The prey then stay at 1, so R0 = b.
    model = dl.Model.from_equations(
        "S' = 1 - S - S*P - b*S*I\nI' = b*S*I - I\nP' = S*P - d*P", ["I"]
    )
    options = dict(sliders={"b": (0.1, 4), "d": (0.1, 3)}, views="r0_map")
    p = dl.explore(model, dict(b=2, d=0.8), dict(S=1, I=0.1, P=0.1), [0, 10], **options)
    (shaded,) = drawn(p).axes.collections[0].get_paths()
    points = [(3, 2.5), (0.3, 2.5), (3, 0.7), (3, 0.2)]
    assert shaded.contains_points(points).tolist() == [True, False, True, False]


def drawn(p):
    return p._canvas.views[-1]


@pytest.mark.parametrize("names", [("S", "I"), ("I", "S")])
def test_nullclines_follow_the_slider_and_lie_where_the_algebra_puts_them(names):
    p = panel(views={"nullclines": names})
    for beta in (0.5, 0.25):
        p.set(beta=beta)
        curves = {}
        for name, curve in zip(names, drawn(p).curves, strict=True):
            points = curve.get_xydata()
            curves[name] = dict(zip(names, points[np.isfinite(points[:, 0])].T, strict=True))
        still = curves["S"]
        assert still["S"] == pytest.approx(0.02 / (0.02 + beta * still["I"]), abs=2e-3)
        still = curves["I"]
        on_axis = still["I"] == 0
        assert on_axis.any() and not on_axis.all()
        assert still["S"][~on_axis] == pytest.approx(0.125 / beta)


def test_nullclines_need_two_states():
    model = dl.Model.from_equations("M' = 1 - M")
    with pytest.raises(dl.ModelError, match="two states, and this one has 1"):
        dl.explore(model, {}, {"M": 0}, [0, 1], views=["nullclines"])


def test_the_phase_view_fills_its_axes():
    model = dl.Model.from_equations("x' = 102 - x\ny' = 2.1 - y")
    p = dl.explore(model, {}, {"x": 101, "y": 2.4}, [0, 20], views={"phase": ("x", "y")})
    axes = drawn(p).axes
    for (low, high), (least, most) in (axes.get_xlim(), (101, 102)), (axes.get_ylim(), (2.1, 2.4)):
        assert low < least < most < high and most - least > 0.6 * (high - low)


def test_equilibria_are_told_apart_where_populations_share_a_unit():
    text = "X' = X*(1 - X - 2*Y)\nY' = Y*(1 - Y - 2*X)"
    units = {"X": ("wild", "females"), "Y": ("reared", "females")}
    rivals = dl.Model.from_equations(text, meanings=units)
    words = repr(dl.explore(rivals, {}, {"X": 1, "Y": 0.1}, [0, 10]))
    assert "with X = 1: stable" in words and "with X = 0.333: unstable" in words
    sick = dl.Model.from_equations(text + "\nI' = X*I/2 - I", ["I"], meanings=units)
    words = repr(dl.explore(sick, {}, {"X": 1, "Y": 0.1, "I": 0.1}, [0, 10]))
    assert "with no X" in words and "no females" not in words


def test_ipython_shows_the_live_panel_with_a_still_picture():
    """.ci/run repeats this file under ipywidgets 7.7, whose widgets show themselves another way."""
    p = panel()
    shown, _ = DisplayFormatter().format(p)
    assert shown["application/vnd.jupyter.widget-view+json"]["model_id"] == p.model_id
    assert shown["image/png"] == picture(p) and shown["text/plain"] == repr(p)
    folded = p.children[-1]
    assert folded.get_title(0) == "Starting state" and folded.selected_index is None


def words_on(widget):
    """What the widgets show, but for the sliders' hidden names."""
    words = [getattr(widget, "tooltip", None) or ""]
    if isinstance(widget, widgets.HTML):
        words.append(re.sub("<.*?>", " ", widget.value))
    elif isinstance(widget, widgets.Dropdown):
        words += [widget.description, *dict(widget.options)]
    elif isinstance(widget, widgets.Accordion):
        words.append(widget.get_title(0))
    elif not hasattr(widget, "readout"):
        words.append(getattr(widget, "description", ""))
    return " ".join([*words, *map(words_on, getattr(widget, "children", ()))])


def test_the_panels_own_words_are_indonesian(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sis = dl.Model.from_flows("-> S : A\nS => I : b*S*I\nS -> : S\nI -> : I", ["I"])
    options = dict(views=VIEWS, presets={"1": {"b": 1e-5}})
    with speaking("id"):
        p = dl.explore(sis, dict(A=6934, b=1e-3), dict(S=6934, I=1), [0, 50], **options)
        said = [repr(p), words_on(p)]
        assert "endemik dengan I = 5\u00a0934: stabil." in repr(p)  # I = A - 1/b
        figure = dl.plot(p.run)  # the report, which stays English, is made of these
        assert figure.axes[0].get_xlabel() == "time"
        find(p, "Skenario")[0].value = "1"
        said.append(words_on(p))
        find(p, "Simpan CSV")[0].click()
        said += [words_on(p), *(text.get_text() for text in p._canvas.figure.findobj(Text))]
    assert foreign_words(" ".join(said), "run-1.csv") == set()
    assert {"menunggu…", "waktu", "bagian imajiner", "saat ini"} <= set(said)
