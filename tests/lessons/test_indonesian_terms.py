"""The Indonesian edition keeps one term for one thing: see the glossary in docs/notation.md."""

import re

import polib
import pytest
from support import ROOT

# A pattern for each term that the course does not use, with the term to write in its place.
DROPPED = {
    r"\bJacobi(nya)?\b": "Jacobian",
    r"\bpolinom(nya)?\b": "polinomial",
    r"(matriks|metode|teorema) generasi berikutnya": "matriks *next generation*",
    r"inang-vektor": "*host-vector*",
    r"keadaan (bebas penyakit|endemik)": "titik kesetimbangan bebas penyakit, endemik",
    r"keadaan awal": "nilai awal",
    r"\bturunkan(:|,|\.| \$)": "cari rumus, hitung turunan or kecilkan",
    r"\bdinding": "batas",
    r"lintasan tertutup": "orbit tertutup or polisiklus",
    r"keluarga kasus": "rantai penularan",
    r"hidup-mati": "*on-off*",
    r"\bkampanye": "penyemprotan or program",
    r"(?<!\*)\bhorizon(nya)?\b": "jangka waktu",
    r"(?<!\()\bjentik": "larva",
}
TEXTS = [*sorted(ROOT.glob("translations/id/*.po")), ROOT / "README.id.md"]


def indonesian_of(path):
    if path.suffix != ".po":
        return path.read_text(encoding="utf-8")
    prose = "\n".join(entry.msgstr for entry in polib.pofile(str(path)))
    return re.sub(r"```.*?```", "", prose, flags=re.S)


@pytest.mark.parametrize("path", TEXTS, ids=lambda path: path.name)
def test_no_dropped_term_has_come_back(path):
    text = indonesian_of(path)
    advice = [
        f"For '{found[0]}', write {term}."
        for pattern, term in DROPPED.items()
        for found in re.finditer(pattern, text, re.I)
    ]
    assert advice == []


def test_a_mild_or_severe_infection_is_never_called_dbd():
    """DBD is itself a severe form, so "most DBD is mild" or "most children had DBD" is false."""
    text = " ".join(map(indonesian_of, TEXTS))
    assert "DBD" in text
    assert re.findall(r"(?:infeksi|terkena|virus|serotipe) DBD|DBD (?:berat|ringan)", text) == []
