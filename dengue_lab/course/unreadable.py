"""What feedback says when the reader of formulas refuses an answer.

That reader's errors are always English, since they serve models too. In another language each is
known by a phrase of it, and replaced by a sentence that is of use on its own.
"""

import re

from ..errors import ModelError
from ..words import is_english, say, translatable

# `part` is the piece of the answer that the error quotes.
_BY_PHRASE = {
    "brackets are unbalanced": translatable("The bracket '{part}' has no partner."),
    "ends too soon": translatable("The formula ends too soon: a name or a number is missing."),
    "is out of place": translatable(
        "'{part}' is out of place. Is an operator or a name missing before it?"
    ),
    "the fraction bar. Write": translatable(
        "It is unclear whether '{part}' is above or below the fraction bar. Write a/(b*c) or a/b*c."
    ),
    "(...)' is unclear": translatable(
        "'{part}' is not a function that we know. For a product put * before the bracket, "
        "as in a*(b - c)."
    ),
    "is unclear. For a product": translatable(
        "'{part}' is unclear. Put * between the factors, and use only the question's names."
    ),
    "is unclear. Write": translatable(
        "The comma in '{part}' is unclear. Write decimals with a point, and thousands with no mark."
    ),
    "is not finite": translatable("The formula divides by zero, or takes log(0)."),
    "of a negative number": translatable(
        "The formula takes a root or logarithm of a negative number."
    ),
    "is too large": translatable("A number or an exponent is too large."),
}
_OTHERWISE = (
    "Write one short formula with the question's names, numbers, brackets and + - * / ^, "
    "as in a*b/(c + 1)."
)


def in_feedback(error: ModelError) -> ModelError:
    """The reader's error in the current language."""
    if is_english():
        return error
    quoted = re.search(r"'(.+?)'", str(error))
    for phrase, sentence in _BY_PHRASE.items():
        if phrase in str(error):
            return ModelError(say(sentence, part=quoted[1] if quoted else ""))
    return ModelError(say(_OTHERWISE))
