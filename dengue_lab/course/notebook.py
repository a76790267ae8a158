"""Advice on answers that Python itself refuses, before any check can run."""

import ast
import re
import sys
import traceback
from typing import Any

from ..words import say

_DECIMAL_COMMA = re.compile(r"(?<![\w.])(?<![0-9],)([0-9]+),([0-9]+)(?![0-9.]|,[0-9])")
_ANSWER_LINE = re.compile(r"\s*answer\s*=\s*(?P<typed>[^#\"']+?)\s*(#.*)?")


def install_advice() -> None:
    """Have the running notebook advise on such answers. A second call, or a script's, is idle."""
    ipython = sys.modules.get("IPython")
    shell = ipython.get_ipython() if ipython else None
    if shell and _advise not in shell.events.callbacks["post_run_cell"]:
        shell.events.register("post_run_cell", _advise)


def _advise(result: Any) -> None:
    error = result and (result.error_before_exec or result.error_in_exec)
    if error and (message := advice(result.info.raw_cell, error)):
        print(message)


def advice(cell: str, error: BaseException) -> str:
    """What to tell the reader whose cell ended in this error, or "" if we have nothing to add."""
    if isinstance(error, SyntaxError):
        return _about_a_comma(cell) or _about_quotes(error.text or "")
    if isinstance(error, NameError):
        line = traceback.extract_tb(error.__traceback__)[-1].line or ""
        return "" if re.search(r"\w\s*[.(\[]", line) else _about_quotes(line)  # a call is code
    return ""


def _about_a_comma(cell: str) -> str:
    """Blame a comma only if a point in its place mends the cell."""
    code = re.sub(r"(?m)^\s*[%!].*$", "", cell)  # IPython's own commands are not Python
    if _is_python(code):
        return ""
    all_mended = _DECIMAL_COMMA.sub(r"\1.\2", code)
    commas = list(_DECIMAL_COMMA.finditer(code))
    alone = [c for c in commas if _is_python(f"{code[: c.end(1)]}.{code[c.start(2) :]}")]
    if not (alone or _is_python(all_mended)):
        return ""
    with_comma = (alone or commas)[0][0]
    with_point = with_comma.replace(",", ".")
    return say(
        "Python needs a decimal point. Write {point}, not {comma}.",
        point=with_point,
        comma=with_comma,
    )


def _is_python(code: str) -> bool:
    try:
        ast.parse(code)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return False
    return True


def _about_quotes(line: str) -> str:
    found = _ANSWER_LINE.fullmatch(line)
    if not found or found["typed"].count("(") != found["typed"].count(")"):
        return ""
    mended = f'answer = "{found["typed"]}"'
    return say("To give a formula, a word or a unit as text, put it in quotes: {line}", line=mended)
