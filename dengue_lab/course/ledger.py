"""A paper's claims beside our results, with verdicts that are computed.

A lesson gives each claim as the paper `printed` it and as we `computed` it, and never the verdict.
Numbers are compared to the printed digits, formulas as identities, and findings as words.
An entry's fields are always English. The ledger's own words are translated last, in the rows of
Markdown, so that `retold` can do the same for a lesson's saved outputs.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from ..errors import ModelError, positive_number
from ..formulas.algebra.identity import identical
from ..formulas.names import GREEK
from ..formulas.printing.markdown import escaped, math, table
from ..formulas.printing.printers import number, plain
from ..formulas.reading.notation import expression
from ..model.schedules import constant
from ..words import say, translatable
from .wrapping_table import read_table, wrapping_table

REPRODUCED = translatable("reproduced")
DIFFERS = translatable("differs")
UNCHECKED = translatable("cannot be checked")
ADDITION = translatable("our addition")
VERDICTS = (REPRODUCED, DIFFERS, UNCHECKED, ADDITION)

# What the ledger itself writes for a side of a claim.
A_FORMULA = translatable("a formula")
ANOTHER_FORMULA = translatable("another formula")
THE_SAME = translatable("the same")
TRUE = translatable("true")
FALSE = translatable("false")
UNDECIDED = translatable("undecided")
_SIDES = (A_FORMULA, ANOTHER_FORMULA, THE_SAME, TRUE, FALSE, UNDECIDED)

# What it puts before a note.
CUT_OFF = translatable("A last digit agrees if ours is cut off, not rounded.")
NO_PROOF = translatable("They agree at sample points, but no proof was found.")
TOLERANCE = translatable("Compared to {rtol} relative.")


class Row(NamedTuple):
    """The text in each column."""

    place: str
    claim: str
    printed: str
    computed: str
    verdict: str
    note: str


HEADER = Row(
    translatable("place in the paper"),
    translatable("claim"),
    translatable("printed"),
    translatable("computed"),
    translatable("verdict"),
    translatable("note"),
)
# In pixels. On a phone they make three lines: the claim, the comparison with its verdict, the note.
_WIDTHS = (95, 195, 95, 100, 95, 220)
_QUOTED = re.compile(
    r"> \*Ledger(, (?P<place>.*?))?:\* (?P<claim>.*?)\. "
    r"(Printed: (?P<printed>.*?)\. ?)?(Computed: (?P<computed>.*?)\.)? "
    r"Verdict: (?P<verdict>[a-z *]+)\."
)
_DECIMAL = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]{1,3})?")
# A name that a reader gave to SymPy may be LaTeX, such as \bar{\mu}_h, but it may do nothing else.
_COMMANDS = "|".join([*GREEK.values(), "ell", "bar", "hat", "tilde", "dot", "math[a-z]+", "text"])
_MARK = rf"([\w^*'(),.+ -]|\\(var)?({_COMMANDS})(?![a-z]))"
_HARMLESS = re.compile(rf"({_MARK}|\{{({_MARK}|\{{{_MARK}*\}})*\}})*")


@dataclass(frozen=True, repr=False)
class Entry:
    """One row. `printed` and `computed` are texts or SymPy formulas."""

    place: str
    claim: str
    printed: Any
    computed: Any
    verdict: str
    note: str

    def cells(self) -> list[str]:
        """The row in Markdown, in English."""
        verdict = f"**{self.verdict}**" if self.verdict == DIFFERS else self.verdict
        printed = self._side(self.printed, A_FORMULA)
        computed = self._side(self.computed, ANOTHER_FORMULA)
        if self.verdict == REPRODUCED and isinstance(self.computed, sp.Basic):
            computed = THE_SAME
        place, claim, note = map(escaped, (self.place, self.claim, self.note))
        return [place, claim, printed, computed, verdict, note]

    def _side(self, side: Any, if_long: str) -> str:
        """One side of a claim in Markdown. A formula too long for a table is only mentioned."""
        if not isinstance(side, sp.Basic):
            return escaped(side)
        named = side.atoms(sp.Symbol, sp.MatrixSymbol, AppliedUndef)
        if not all(_HARMLESS.fullmatch(one.name) for one in named):
            return escaped(plain(side, 200))
        if len(sp.latex(side)) <= (70 if self.verdict == REPRODUCED else 200):
            return math(side)
        return if_long if self.printed != "" else A_FORMULA

    def __repr__(self) -> str:
        printed, computed = (plain(side, 200) for side in (self.printed, self.computed))
        row = Row(self.place, self.claim, printed, computed, self.verdict, self.note)
        return " | ".join(_in_language(row))

    def _repr_markdown_(self) -> str:
        return _quoted(Row(*self.cells()))


class Ledger:
    """Collects claims as a lesson goes, and shows them as one table.

    Recording the same place and claim again replaces the row, so a cell can be run twice.

    >>> ledger = Ledger("Our paper")
    >>> ledger.number("Table 1", "R0", printed="0.84", computed=0.8400672).verdict
    'reproduced'
    >>> ledger.formula("(3)", "R0", printed="beta/gamma", computed="beta/(gamma + mu)").verdict
    'differs'
    """

    def __init__(self, title: str = "") -> None:
        self.title = str(title)
        self._entries: dict[tuple[str, str], Entry] = {}

    def number(
        self,
        place: str,
        claim: str,
        printed: str | Sequence[str],
        computed: Any,
        note: str = "",
        *,
        rtol: float | None = None,
    ) -> Entry:
        """Compare to the digits printed, or to a relative tolerance. Lists are compared in turn.

        The last digit may be rounded or cut off.
        `printed` is text, such as "0.0750", because a float forgets how many digits it had.
        """
        texts = list(printed) if isinstance(printed, list | tuple) else [printed]
        ours = [constant(x, "The computed number") for x in _as_list(computed)]
        if len(texts) != len(ours) or not ours:
            raise ModelError(f"There are {len(texts)} printed numbers but {len(ours)} computed.")
        pairs = [(_decimal(t), Decimal(f"{x:.14g}")) for t, x in zip(texts, ours, strict=True)]
        if rtol is None:
            errors = [_error_in_last_digit(*pair) for pair in pairs]
            agree = all(-0.5 <= error < 1 for error in errors)
            if agree and max(errors) > 0.5:
                note = f"{CUT_OFF} {note}".strip()
        else:
            share = Decimal(positive_number(rtol, "rtol"))
            agree = all(abs(our - their) <= abs(their) * share for their, our in pairs)
            note = f"{TOLERANCE.format(rtol=format(rtol, 'g'))} {note}".strip()
        shown = []
        for their, our in pairs:
            digits = len(their.as_tuple().digits) + 2
            shown.append(number(float(our), min(max(digits, 4), 11)))
        return self._add(place, claim, ", ".join(map(str, texts)), ", ".join(shown), agree, note)

    def formula(self, place: str, claim: str, printed: Any, computed: Any, note: str = "") -> Entry:
        """Compare as identities in positive symbols. Lists and matrices are compared in turn."""
        theirs, ours = ([expression(f) for f in _as_list(side)] for side in (printed, computed))
        if len(theirs) != len(ours) or not ours:
            raise ModelError(f"There are {len(theirs)} printed formulas but {len(ours)} computed.")
        results = [identical(a, b) for a, b in zip(theirs, ours, strict=True)]
        agree: bool | None = True
        if False in results:  # show only where they part
            agree = False
            differ = [same is False for same in results]
            theirs, ours = list(compress(theirs, differ)), list(compress(ours, differ))
        elif None in results:
            agree = None
            note = f"{NO_PROOF} {note}".strip()
        sides = [side[0] if len(side) == 1 else sp.Tuple(*side) for side in (theirs, ours)]
        return self._add(place, claim, sides[0], sides[1], agree, note)

    def statement(
        self, place: str, claim: str, printed: Any, computed: Any, note: str = ""
    ) -> Entry:
        """Compare a finding, such as "forward", a count, or True. None is undecided."""
        if computed is None:
            return self._add(place, claim, _word(printed), UNDECIDED, None, note)
        theirs, ours = _word(printed), _word(computed)
        return self._add(place, claim, theirs, ours, theirs == ours, note)

    def unchecked(self, place: str, claim: str, printed: Any, note: str) -> Entry:
        """A claim that the paper gives too little to check. The note says what is missing."""
        return self._add(place, claim, _word(printed), "", None, note)

    def addition(self, claim: str, computed: Any, note: str = "", *, digits: int = 6) -> Entry:
        """A result of our own, which the paper does not claim."""
        if not (isinstance(computed, sp.Basic) and computed.free_symbols):
            computed = ", ".join(_word(part, digits) for part in _as_list(computed))
        return self._keep(Entry("", str(claim), "", computed, ADDITION, str(note)))

    def _add(
        self, place: str, claim: str, printed: Any, computed: Any, agree: bool | None, note: str
    ) -> Entry:
        verdict = {True: REPRODUCED, False: DIFFERS, None: UNCHECKED}[agree]
        return self._keep(Entry(str(place), str(claim), printed, computed, verdict, str(note)))

    def _keep(self, entry: Entry) -> Entry:
        self._entries[entry.place, entry.claim] = entry
        return entry

    def __iter__(self) -> Iterator[Entry]:
        return iter(sorted(self._entries.values(), key=lambda entry: entry.verdict == ADDITION))

    def _rows(self) -> list[Row]:
        return [Row(*entry.cells()) for entry in self]

    def __repr__(self) -> str:
        counts = _summary(entry.verdict for entry in self)
        return "\n".join([f"{self.title} ({counts})", *map(repr, self)])

    def to_markdown(self) -> str:
        """An ordinary Markdown table, for a file."""
        rows = self._rows()
        body = table([*map(say, HEADER)], map(_in_language, rows))
        return f"{_heading(escaped(self.title), rows)}\n\n{body}"

    def _repr_markdown_(self) -> str:
        return _shown(escaped(self.title), self._rows())


def _in_language(row: Row) -> Row:
    """The row with the ledger's own words translated. The lesson's words stay as they are."""
    verdict = row.verdict.strip("*")
    return row._replace(
        printed=_side(row.printed),
        computed=_side(row.computed),
        verdict=row.verdict.replace(verdict, say(verdict)),
        note=_note(row.note),
    )


def _side(text: str) -> str:
    return ", ".join(say(part) if part in _SIDES else part for part in text.split(", "))


def _note(text: str) -> str:
    if found := re.match(TOLERANCE.format(rtol=r"(\S+)"), text):
        return say(TOLERANCE, rtol=found[1]) + text[found.end() :]
    for remark in (CUT_OFF, NO_PROOF):
        if text.startswith(remark):
            return say(remark) + text.removeprefix(remark)
    return text


def _summary(verdicts: Iterable[str]) -> str:
    counts = Counter(verdict.strip("*") for verdict in verdicts)
    return "; ".join(f"{say(verdict)}: {counts[verdict]}" for verdict in VERDICTS)


def _quoted(row: Row) -> str:
    """One row as a few sentences, without its note."""
    row = _in_language(row)
    where = f", {row.place}" if row.place else ""
    sides = []
    if row.printed:
        sides.append(say("Printed: {side}.", side=row.printed))
    if row.computed:
        sides.append(say("Computed: {side}.", side=row.computed))
    verdict = say("Verdict: {verdict}.", verdict=row.verdict)
    return f"> *{say('Ledger')}{where}:* {row.claim}. {' '.join(sides)} {verdict}"


def _heading(title: str, rows: Sequence[Row]) -> str:
    counts = f"({_summary(row.verdict for row in rows)})"
    return f"**{title}** {counts}" if title else counts


def _shown(title: str, rows: Sequence[Row]) -> str:
    header = [*map(say, HEADER)]
    return wrapping_table(_heading(title, rows), header, map(_in_language, rows), _WIDTHS)


def read_ledger(markdown: str) -> tuple[str, list[Row]] | None:
    """The title and the rows of a ledger that was shown in English, or None for any other text."""
    if (found := read_table(markdown)) is None:
        return None
    heading, rows = found
    title = re.match(r"\*\*(.*)\*\* \(", heading)
    return title[1] if title else "", [Row(*row) for row in rows]


def retold(markdown: str) -> str:
    """The saved English output of a ledger or an entry, in the present language.

    Any other text is left alone.
    """
    if entry := _QUOTED.fullmatch(markdown):
        return _quoted(Row(**entry.groupdict(default=""), note=""))
    if ledger := read_ledger(markdown):
        return _shown(*ledger)
    return markdown


def _as_list(value: Any) -> list[Any]:
    if hasattr(value, "values") and not isinstance(value, sp.MatrixBase):
        return list(value.values())
    several = isinstance(value, list | tuple | sp.MatrixBase) or np.ndim(value) > 0
    return list(value) if several else [value]


def _decimal(text: Any) -> Decimal:
    typed = str(text).strip().replace("−", "-")
    if not isinstance(text, str | int) or not _DECIMAL.fullmatch(typed):
        raise ModelError(f'Give the printed number as text, such as "0.0750". You gave {text!r}.')
    expression(typed)  # refuses 1,000, which could be one or a thousand
    return Decimal(typed.replace(",", "."))


def _error_in_last_digit(printed: Decimal, ours: Decimal) -> Decimal:
    """How far ours lies beyond the printed number, away from 0, in units of its last digit.

    Rounding leaves between -0.5 and 0.5. Cutting off leaves between 0 and 1.
    """
    unit = Decimal(1).scaleb(int(printed.as_tuple().exponent))
    return (ours - printed) / unit.copy_sign(printed)


def _word(value: Any, digits: int = 6) -> str:
    if isinstance(value, bool | np.bool_ | sp.logic.boolalg.BooleanAtom):
        return TRUE if value else FALSE
    if isinstance(value, float | complex | sp.Number):
        return number(complex(value), digits)
    return str(value)
