"""What a student means by a typed word, or by a number with its unit: in English or Indonesian."""

import re
import unicodedata
from typing import Any

import sympy as sp

from ..model.errors import ModelError
from ..model.reading.notation import expression

_AROUND_A_WORD = (
    "step it is the answer bifurcation "
    "langkah adalah jawaban jawabannya bifurkasi bifurkasinya ke arah arahnya tetap yang"
).split()
_WORDS = {"maju": "forward", "mundur": "backward"}
_BEFORE_A_NUMBER = (
    "about|at least|order|~|"
    "sekitar|kira-kira|kurang lebih|rata-rata|selama|minimal|paling sedikit|orde|jawabannya"
)
_WITH_UNIT = re.compile(
    rf"(?:(?i:{_BEFORE_A_NUMBER}) ?)*"
    r"(?P<digits>[-−+]?[0-9][0-9 .,]*?(?:[eE][-+]?[0-9]+|/[0-9]+)?) ?"
    r"(?P<unit>%|[°º/]? ?[A-Za-z][A-Za-z /]*|[°º]|)"
)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([ ,][0-9]{3})+")
# Each unit and its other names, without a plural's s. The first row's words change no unit.
_UNITS = {
    "": "sick new wild bite egg time sakit baru liar gigitan telur kali ekor",
    "%": "percent persen",
    "animal": "hewan",
    "c": "degree deg celsiu celciu derajat",
    "day": "hari",
    "month": "bulan",
    "mosquito": "mosquitoe female carrier nyamuk betina pembawa",
    "people": "person case traveller orang jiwa kasu pelancong",
    "per": "a each tiap setiap",
    "per day": "sehari perhari",
    "per year": "setahun pertahun",
    "week": "minggu",
    "year": "tahun",
}
_NAMES = {name: unit for unit, names in _UNITS.items() for name in names.split()}


def gist(answer: str) -> list[str]:
    """The words that matter, in English."""
    words = [_WORDS.get(word, word) for word in re.findall(r"\w+", answer.lower())]
    return list(dict.fromkeys(word for word in words if word not in _AROUND_A_WORD)) or words


def numbers(answer: Any, asked_unit: str) -> list[sp.Expr]:
    """What the answer may mean. 70.6% is 0.706, unless the question asks for a percentage."""
    if isinstance(answer, tuple) and [type(part) for part in answer] == [int, int]:
        raise ModelError("Python needs a decimal point, as in 0.25. A comma makes two numbers.")
    if not isinstance(answer, str):
        return [expression(answer)]
    spaced = "".join(" " if unicodedata.category(c) == "Zs" else c for c in answer)
    if not (typed := _WITH_UNIT.fullmatch(spaced.replace("℃", "°C"))):
        return [expression(answer)]
    digits, unit, asked = typed["digits"], _unit(typed["unit"]), _unit(asked_unit)
    texts = [digits]
    if _THOUSANDS.fullmatch(digits):
        texts = [re.sub("[ ,]", "", digits)]
        if digits.count(",") == 1 and " " not in digits:  # 22,405 has two readings: the key decides
            texts.append(digits.replace(",", "."))
    found = [expression(text) for text in texts]
    if unit == ["%"] != asked:
        return [number / 100 for number in found]
    if unit and not asked:
        raise ModelError(f"Give the number without '{typed['unit']}'.")
    if unit and unit != asked and not (unit[0] == "per" and unit == asked[1:]):
        raise ModelError(f"The unit here is '{asked_unit}'.")
    return found


def _unit(text: str) -> list[str]:
    """One spelling: days and hari, a day and per day, °C and degrees."""
    words = [
        w.removesuffix("s") or w
        for w in re.findall(r"[a-z]+|%", text.lower().replace("/", " per "))
    ]
    return list(dict.fromkeys(" ".join(_NAMES.get(word, word) for word in words).split()))
