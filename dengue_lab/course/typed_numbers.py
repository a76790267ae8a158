"""The one number in a typed answer such as "lebih besar, sekitar 2,63 per hari".

Words around the number are let through unless they could change what is claimed: a negation, a
second number, an operation or another unit.
"""

import re
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp

from ..errors import ModelError
from ..formulas.names import PI
from ..words import say
from . import units
from .typed import NOT_FINITE, NUMBER_ALONE, THRESHOLD, Misfit, refuse_negation, sides
from .typed_formulas import parsed

_DIGITS = r"(?:[0-9]+(?:[.,][0-9]+| [0-9]{3}(?![0-9]))*|\.[0-9]+)(?:\.?[eE][-+]?[0-9]+)?"
_OPENING = r"(?:(?:\b(?:sqrt|akar|exp|log|ln) ?)?[(\[{] ?|[-+√] ?)*"
_TERM = rf"{_OPENING}(?:{_DIGITS}|\b(?:pi|e(?=\^))\b|π)(?: ?[)\]}}])*"
_ARITHMETIC = re.compile(rf"(?<![\w.]){_TERM}(?:(?: ?(?:\*\*|[-+*/^x]) ?|(?=[(√])){_TERM})*")
_DECIMAL = re.compile(r"[-+]?[0-9]{0,40}[.,]?[0-9]{1,40}([eE][-+]?[0-9]{1,2})?")
_GROUPED = re.compile(
    r"(?P<whole>[-+]?[1-9][0-9]{0,2}(?P<mark>[ ,.])[0-9]{3}(?:(?P=mark)[0-9]{3}){0,9})"
    r"(?:(?!(?P=mark))[.,](?P<decimals>[0-9]{1,40}))?"
)
_TUPLE = re.compile(r"\(-?[0-9]+, [0-9]+\)")
_PLAIN_REMARK = re.compile(r"(?:[\w\s.,;:!?'\"()\[\]~°%]|(?<=\w)-(?=\w)|->)*")
_ROUGHLY = re.compile(
    r"\b(about|around|roughly|approximately|approx|nearly|sekitar|kira-kira|kurang lebih"
    r"|lebih kurang|hampir|(?:an )?(?:average|order|rate|value|total|factor|mean) of)\b|~"
)
_OPERATION_BEFORE = re.compile(
    r"\b(than|of|by|from|times|over|under|above|below|beyond|exceeds?|plus|root|sqrt|log|ln|exp"
    r"|sin|cos|tan|dari|daripada|dibanding|dibandingkan|kali|per|atas|bawah|diatas|dibawah"
    r"|melebihi|kurang|tambah|bagi|dibagi|dikali|akar|pangkat|min|x|most|maksimal)\s*$"
)
_OTHER_NUMBER = re.compile(
    r"\b(minus|negative|half|twice|double|triple|third|quarter|squared?|cubed?|inverse|reciprocal"
    r"|zero|two|three|four|five|six|seven|eight|nine|ten|(hundred|thousand|million|billion)(th)?s?"
    r"|negatif|setengah|separuh|sepertiga|seperempat|seper|kuadrat|kebalikan|nol|dua|tiga|empat"
    r"|lima|enam|tujuh|delapan|sembilan|belas|(se)?(puluh|ratus|ribu|juta)|miliar|or|atau"
    r"|plus|divided|multiplied|ditambah|dikurangi|dikali|dikalikan|dibagi)\b"
)
_STARTS_A_REMARK = (
    "on in of at for is it so which and but because since approximately approx roughly larger "
    "bigger greater higher smaller lower "
    "di dari pada dalam untuk yang jadi dan tetapi tapi karena sehingga lebih rata kira saja "
    "adalah naik turun"
).split()


@dataclass(frozen=True)
class TypedNumber:
    value: Fraction
    digits: str  # as they were typed, without the unit


def numbers(text: str, asked_unit: str) -> list[TypedNumber]:
    """What the answer may mean: one number, or two for 22,405.

    70.6% is 0.706, unless the question asks for a percentage.

    >>> [float(number.value) for number in numbers("naik, menjadi 1,05 hari^-1", "per day")]
    [1.05]
    """
    if threshold := THRESHOLD.fullmatch(text):
        text = threshold["value"]
    if _DECIMAL.fullmatch(text):
        return [TypedNumber(value, text) for value in _values(text)]
    if _TUPLE.fullmatch(text):
        raise ModelError(
            say("Python needs a decimal point, as in 0.25. A comma makes two numbers.")
        )
    if NOT_FINITE.fullmatch(text):
        raise Misfit(say("The answer is a number, and yours is not finite."))

    *earlier, last = sides(text.replace("º", "°").replace("{,}", ",").replace("\\%", "%"))
    before, digits, after = _around_the_number(units.with_per(last))
    unit, remark = _unit_and_remark(after)
    _refuse_other_claims(before.lower(), remark.lower())
    scale = _scale(unit, asked_unit)
    named = units.spelled(unit) + units.spelled(asked_unit)
    labels = [side for side in earlier if not NUMBER_ALONE.search(side)]  # as in "years = 10"
    for measure in units.measures(" ".join([*labels, before, remark])):
        if not set(units.spelled(measure)) <= set(named):
            raise _other_unit(measure, asked_unit)
    values = _values(digits)
    _refuse_unequal_sides(earlier, values[0])
    return [TypedNumber(value * scale, digits) for value in values]


def exact(number: sp.Expr) -> Fraction:
    """A real number as a fraction. A float is the decimal that it prints as."""
    if number.is_Rational:
        return Fraction(number.p, number.q)
    try:
        return Fraction(repr(float(number.xreplace({PI: sp.pi}))))
    except (TypeError, ValueError):
        raise Misfit(say("The answer is a number, and yours is not real and finite.")) from None


def _around_the_number(text: str) -> tuple[str, str, str]:
    """What stands before the number or the arithmetic, that itself, and what stands after it."""
    found = _ARITHMETIC.search(text)
    if not found:
        raise _not_a_number(text)
    start, end = found.span()
    while text[start] in "([" and _unclosed(text[start:end]) > 0:  # the brackets of a remark
        start += 1
    while text[end - 1] in ")]" and _unclosed(text[start:end]) < 0:
        end -= 1
    before, after = text[:start], text[end:]
    if re.search("(?<!-)>|[<±]", text):
        raise ModelError(say("That is a range of numbers. Give just one."))
    in_a_sum = re.search(r"[\w)] $", before) and re.match(r"\+|- ", text[start:])
    in_a_function = re.search(r"\w[(\[]", before)
    is_prose = _PLAIN_REMARK.fullmatch(before + " " + after.replace("/", " per "))
    if in_a_sum or in_a_function or not is_prose:
        raise _not_a_number(text)
    if NUMBER_ALONE.search(after) or re.match(r"[.,]?[0-9]", after):
        raise ModelError(say("That is more than one number. Give just one."))
    return before, text[start:end].strip(), after


def _unclosed(text: str) -> int:
    return sum(map(text.count, "([")) - sum(map(text.count, ")]"))


def _not_a_number(text: str) -> Misfit:
    if re.search(r"[*/^+]|\w\(| - ", text):
        return Misfit(
            say("The answer is a number. Put the values in, for example with .subs(values).")
        )
    return Misfit(say("The answer is a number. Write just its digits, as in 0.25."))


def _unit_and_remark(after: str) -> tuple[str, str]:
    """Split what follows the number. A word that we do not know there may be a unit too."""
    clause = re.split(r"[,;:.]", after)[0]
    end = 0
    for word in units.UNIT_WORD.finditer(clause):
        if units.is_unit(word[0]):
            end = word.end()
            continue
        so_far = units.spelled(after[:end])
        is_complete = bool(so_far) and so_far[-1] != "per"
        in_brackets = "(" in clause[end : word.start()]
        if is_complete or in_brackets or word[0].lower() in _STARTS_A_REMARK:
            break
        end = word.end()
    return after[:end].strip(" ()[]"), after[end:]


def _refuse_other_claims(before: str, remark: str) -> None:
    refuse_negation(f"{before} {remark}")
    operation = _OPERATION_BEFORE.search(_ROUGHLY.sub("", before).rstrip(" (["))
    if found := operation or _OTHER_NUMBER.search(f"{before} {remark}"):
        word = found[1]
        raise ModelError(
            say("The word '{word}' may change the number. Give the number alone.", word=word)
        )


def _refuse_unequal_sides(earlier: list[str], value: Fraction) -> None:
    """12.8 ≈ 13 and 0.706 = 70.6% are one number each, but 3 = 5 is two."""
    for side in filter(_DECIMAL.fullmatch, earlier):
        sizes = [size * other for other in _values(side) for size in (1, 100, Fraction(1, 100))]
        if all(abs(size - value) > abs(value) / 10 for size in sizes):
            raise ModelError(say("That is more than one number. Give just one."))


def _scale(typed_unit: str, asked_unit: str) -> Fraction:
    unit, asked = units.spelled(typed_unit), units.spelled(asked_unit)
    if units.fits(unit, asked):
        return Fraction(1)
    is_share = unit in (["%"], ["%", "people"], ["%", "mosquito"])
    if is_share and asked == ["%"]:
        return Fraction(1)
    if is_share and asked[:1] in ([], ["per"]):
        return Fraction(1, 100)
    if unit[0] == "%" and asked[:1] == ["per"] and unit[1:] == asked:  # 15% a day
        return Fraction(1, 100)
    raise _other_unit(typed_unit, asked_unit)


def _other_unit(unit: str, asked: str) -> Misfit:
    if asked:
        return Misfit(
            say(
                "Your answer is in '{unit}', but the unit here is '{asked}'.",
                unit=unit,
                asked=say(asked),
            )
        )
    return Misfit(say("This number has no unit. Give it without '{unit}'.", unit=unit))


def _values(digits: str) -> list[Fraction]:
    """1.600 has a decimal point, and 1.600,5 a thousands point. 22,405 has two readings."""
    if grouped := _GROUPED.fullmatch(digits):
        whole, mark, decimals = grouped["whole"], grouped["mark"], grouped["decimals"]
        large = Fraction(f"{whole.replace(mark, '')}.{decimals or 0}")
        if decimals or mark == " " or whole.count(mark) > 1:
            return [large]
        return [large, large / 1000] if mark == "," else [large / 1000]
    if _DECIMAL.fullmatch(digits):
        return [Fraction(digits.replace(",", "."))]
    return [exact(parsed(re.sub(r"(?<![a-z])x", "*", digits), ["pi"]))]
