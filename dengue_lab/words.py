"""The language in which the course answers: checks, sheets, feedback, the panel and the ledger.

Give `say` a whole sentence, with names in braces for what changes, at the moment that it is shown.
Write it in the call, or in a constant of the module. Mark a sentence that is kept anywhere else
with `translatable`. That is how tools/translations.py finds them all.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from .errors import ModelError

LANGUAGES = ("en", "id")
CATALOGUES = ("browser", "checks", "coursework", "panel")  # the PO files that are not a lesson's
_current = "en"  # not a ContextVar, since a slider's callback must see what a cell has set


def language(code: str) -> None:
    """Choose the language of feedback, the panel and the ledger: "id", or "en" as at the start.

    Errors, proofs and the report are always in English.

    >>> language("jv")
    Traceback (most recent call last):
    dengue_lab.errors.ModelError: The language is "en" (English) or "id" (Indonesian), not 'jv'.
    """
    global _current
    if not isinstance(code, str) or code not in LANGUAGES:
        raise ModelError(f'The language is "en" (English) or "id" (Indonesian), not {code!r}.')
    _current = code


@contextmanager
def speaking(code: str) -> Iterator[None]:
    """Use this language inside a `with` block."""
    before = _current
    language(code)
    try:
        yield
    finally:
        language(before)


def is_english() -> bool:
    return _current == "en"


def say(english: str, /, **parts: object) -> str:
    """The sentence in the current language, or in English if it has no translation."""
    sentence = english if is_english() else _catalogue(_current).get(english, english)
    if not parts:  # LaTeX has braces of its own
        return sentence
    try:
        return sentence.format(**parts)
    except (
        LookupError,
        ValueError,
        AttributeError,
        TypeError,
    ):  # a slip in the braces of a translation
        return english.format(**parts)


def translatable(english: str) -> str:
    """Mark a sentence that will be given to `say` later."""
    return english


@cache
def _catalogue(code: str) -> dict[str, str]:
    from .course.editions import translations_folder  # here, so that English needs no polib
    from .course.translation import read_catalogue

    sentences: dict[str, str] = {}
    for name in CATALOGUES:
        sentences |= read_catalogue(translations_folder() / code / f"{name}.po")
    return sentences
