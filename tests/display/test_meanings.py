"""A panel gives the papers' and the lessons' meanings in the reader's language."""

import pytest
from indonesian import foreign_words
from matplotlib.text import Text
from support import run_cells

import dengue_lab as dl
from dengue_lab.papers import cloudia, puspita_abadi
from dengue_lab.words import speaking


def words_of(panel):
    labels = [control.row.children[-1].value for control in panel._controls.values()]
    drawn = [text.get_text() for text in panel._canvas.figure.findobj(Text)]
    return " ".join([*labels, *drawn, *dict(panel._menu.options), *panel._frame.sentences])


@pytest.mark.parametrize("paper", [cloudia, puspita_abadi])
def test_a_papers_panel_has_no_english(paper):
    values = paper.model.parameters
    with speaking("id"):
        panel = dl.explore(
            paper.model, paper.endemic_values, paper.start, [0, 9], presets={"Figure 2": {}}
        )
    assert foreign_words(words_of(panel), "div style line-height", values) == set()
    assert "Gambar 2" in words_of(panel)


def test_a_lessons_own_meanings_are_translated_and_a_students_are_kept():
    sir = run_cells(0, "dl.explore(")["sir"]
    own = dl.Model.from_equations("M' = A - M", meanings={"A": ("my {own} words", "per day")})
    with speaking("id"):
        first = dl.explore(sir, {"beta": 0.3, "gamma": 0.1}, {"S": 9, "I": 1, "R": 0}, [0, 9])
        second = dl.explore(own, {"A": 1}, {"M": 0}, [0, 9])
        assert sir.meaning("beta") == ("contacts", "per day")
    assert "kontak (per hari)" in words_of(first)
    assert "my {own} words (per hari)" in words_of(second)
