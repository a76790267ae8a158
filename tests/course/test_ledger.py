"""The ledger: how a printed number, formula or finding gets its verdict, and how it is shown."""

import re
from html import unescape

import pytest
import sympy as sp
from markdown_it import MarkdownIt

import dengue_lab as dl
from dengue_lab.course.ledger import read_ledger, retold
from dengue_lab.words import speaking


@pytest.mark.parametrize(
    ("printed", "computed", "verdict"),
    [
        ("0.84", 0.8449, "reproduced"),
        ("0.84", 0.8349, "differs"),
        ("0.84", 0.8501, "differs"),
        ("0.8400", 0.8449, "differs"),
        ("0,84", 0.84, "reproduced"),
        ("0.000578", 0.00057855, "reproduced"),
        ("−1.5e-3", -0.00157, "reproduced"),
        ("−1.5e-3", -0.00143, "differs"),
        (["1.0", "2.0"], [1, 2.2], "differs"),
    ],
)
def test_numbers_are_compared_to_the_digits_printed(printed, computed, verdict):
    assert dl.Ledger().number("p", "c", printed, computed).verdict == verdict


def test_a_tolerance_is_stated_and_a_float_is_refused():
    ledger = dl.Ledger()
    entry = ledger.number("p", "c", "100", 103, rtol=0.04)
    assert (entry.verdict, entry.note) == ("reproduced", "Compared to 0.04 relative.")
    assert ledger.number("p", "c", "100", 105, rtol=0.04).verdict == "differs"
    assert len(list(ledger)) == 1
    with pytest.raises(dl.ModelError, match="as text"):
        ledger.number("p", "c", 0.0750, 0.075)


@pytest.mark.parametrize(
    ("printed", "computed", "verdict"),
    [
        ("(a + b)^2", "a^2 + 2*a*b + b^2", "reproduced"),
        ("c*sqrt(a*(a + b))/(a + b)", "sqrt(c^2*a/(a + b))", "reproduced"),
        ("a/(b + 1e-9)", "a/b", "differs"),
        ("-sqrt(a)", "sqrt(a)", "differs"),
        ("max(a, 1e9)", "1e9", "cannot be checked"),
    ],
)
def test_formulas_are_compared_as_identities(printed, computed, verdict):
    assert dl.Ledger().formula("p", "c", printed, computed).verdict == verdict


@pytest.mark.parametrize("form", ["to_markdown", "_repr_markdown_"])
def test_the_table_tells_four_verdicts_apart_and_text_stays_text(form):
    ledger, text = dl.Ledger("<b>"), "<script>a|b</script> *x* [l](u) `c` &amp; \\ _y_"
    ledger.addition("ours", sp.Symbol("x") + 1)
    ledger.statement("1", text, "stable", "stable", text)
    ledger.statement("2", "c", True, False)
    ledger.unchecked("3", "c", "0.5", "No values are given.")
    assert [e.verdict for e in ledger] == [
        "reproduced",
        "differs",
        "cannot be checked",
        "our addition",
    ]
    assert all(e.verdict in repr(ledger) for e in ledger)
    html = MarkdownIt().enable("table").render(getattr(ledger, form)())
    assert html.count("<td") == 4 * 6
    assert html.count("&lt;script&gt;a|b&lt;/script&gt; *x* [l](u) `c` &amp;amp; \\ _y_") == 2


@pytest.mark.parametrize("text", [r"\(x\)", r"\[x\]", r"\begin{align}x\end{align}", r"\\(x\\)"])
def test_a_note_opens_no_formula(text):
    ledger = dl.Ledger()
    ledger.addition("ours", 1, text)
    html = MarkdownIt().enable("table").render(ledger.to_markdown())
    assert text in re.sub("</?span>", "", html)
    assert not re.search(r"\\[][()a-z]", html)  # MathJax reads no further than a tag


@pytest.mark.parametrize("name", ["x$<script>$", "x}$ **b** ${", r"\href{u}{x}", "x%", "x\ny"])
@pytest.mark.parametrize("kind", [sp.Symbol, lambda name: sp.Function(name)(sp.Symbol("t"))])
def test_a_name_that_could_be_markup_is_shown_as_text(name, kind):
    entry = dl.Ledger().addition("ours", kind(name) + 1)
    html = MarkdownIt().render(entry._repr_markdown_())
    assert "$" not in html.replace("<span>$</span>", "")
    assert " ".join(name.split()) in unescape(re.sub("<[^>]*>", "", html))


@pytest.mark.parametrize("name", ["beta_h", "S^*", r"\mathcal{R}_0", r"\bar{\mu}_{h}"])
def test_a_name_in_latex_is_still_mathematics(name):
    assert dl.Ledger().addition("ours", sp.Symbol(name)).cells()[3].startswith("$")


def every_kind_of_row(title="A paper"):
    ledger = dl.Ledger(title)
    long = " + ".join(f"alpha_{k}" for k in range(30))
    ledger.number("1", "cut", "0.84", 0.8467, "Ours.")
    ledger.number("2", "near", "100", 103, rtol=0.04)
    ledger.formula("(3)", "equal", "a*(b + 1)", "a*b + a")
    ledger.formula("(4)", "long", long, long + " + 1")
    ledger.formula("(5)", "unproved", "max(a, 1e9)", "1e9")
    ledger.statement("6", "stable", True, False, "true")
    ledger.statement("", "R0. Or </td><td x>, **this** (one)", "forward", None)
    ledger.unchecked("8", "differs", "", "No values.")
    ledger.addition("ours", [True, 1.5])
    return ledger


def test_the_ledgers_own_words_are_indonesian_and_its_fields_english():
    with speaking("id"):
        ledger = every_kind_of_row()
        lines = ledger.to_markdown().splitlines()
        entries = list(ledger)
        assert entries[5]._repr_markdown_() == (
            "> *Catatan pemeriksaan, 6:* stable. Tercetak: benar. Hasil hitung: salah. "
            "Kesimpulan: **berbeda**."
        )
        assert "6 | stable | benar | salah | berbeda | true" in repr(ledger)
    assert entries == list(every_kind_of_row())
    counts = "berhasil direproduksi: 3; berbeda: 2; tidak dapat diperiksa: 3; tambahan kami: 1"
    assert lines[0] == f"**A paper** ({counts})"
    assert lines[2].endswith("| tercetak | hasil hitung | kesimpulan | catatan |")
    assert lines[4].endswith("dipotong, bukan dibulatkan. Ours. |")
    assert lines[5].endswith("| Dibandingkan dengan toleransi relatif 0.04. |")
    assert "| sebuah rumus | rumus lain | **berbeda** |" in lines[7]
    assert lines[8].endswith("tetapi buktinya tidak ditemukan. |")
    assert lines[11] == "| 8 | differs |  |  | tidak dapat diperiksa | No values. |"
    assert lines[12] == "|  | ours |  | benar, 1.5 | tambahan kami |  |"


@pytest.mark.parametrize("title", ["", "A (first) **paper** (2)"])
def test_a_saved_output_is_retold_as_a_run_would_show_it(title):
    ledger = every_kind_of_row(title)
    assert [list(row) for row in read_ledger(ledger._repr_markdown_())[1]] == [
        entry.cells() for entry in ledger
    ]
    for result in (ledger, *ledger, dl.Ledger(title)):
        saved = result._repr_markdown_()
        assert retold(saved) == saved
        with speaking("id"):
            assert retold(saved) == result._repr_markdown_() != saved
            assert retold("> differs") == "> differs"
