"""Finds the English in a text that should be Indonesian.

A word counts as Indonesian only if a translation uses it, and a dictionary checks those.
"""

import re

import polib
from support import ROOT


def words_in(text):
    return set(re.findall("[a-z]{2,}", text.lower()))


VOCABULARY = {
    word
    for name in ("checks", "coursework", "panel")
    for path in ROOT.glob(f"translations/id/{name}.po")
    for entry in polib.pofile(str(path))
    for word in words_in(re.sub(r"\{\w+\}|`.*?`|\$.*?\$|\*\w.*?\*", " ", entry.msgstr))
}


def foreign_words(text, *quoted):
    """The other words, but for those of what the text may quote, such as the student's answer."""
    may_quote = str(quoted).lower()
    return {word for word in words_in(text) - VOCABULARY if word not in may_quote}
