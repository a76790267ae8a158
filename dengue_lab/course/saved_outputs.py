"""A lesson's saved outputs of checks and ledgers, as a run in the current language would show them.

Nothing is run. A saved check has no answer yet, and a saved ledger holds all its rows.
"""

import re
from typing import Any

from ..words import say
from .exercises import Feedback
from .judging import BLANK
from .ledger import VERDICTS, Entry, Row, retold

_CHECK = re.compile(rf"Exercise (\S+): {re.escape(BLANK)}")
_COUNT = re.compile(rf"({'|'.join(VERDICTS)})(?=: \d+[;)])")


def with_outputs_retold(cell: dict[str, Any]) -> dict[str, Any]:
    if "outputs" not in cell:
        return cell
    return cell | {"outputs": [_output(output) for output in cell["outputs"]]}


def _output(output: dict[str, Any]) -> dict[str, Any]:
    data = output.get("data", {})
    markdown, plain = ("".join(data.get(kind, "")) for kind in ("text/markdown", "text/plain"))
    if check := _CHECK.fullmatch(plain):
        feedback = Feedback(check[1], None, say(BLANK))
        markdown, plain = feedback._repr_markdown_(), repr(feedback)  # noqa: SLF001
    elif (ledger := retold(markdown)) != markdown:
        markdown, plain = ledger, "\n".join(map(_ledgers_line, plain.split("\n")))
    else:
        return output
    texts = {"text/markdown": markdown, "text/plain": plain}
    return output | {"data": {kind: text.splitlines(keepends=True) for kind, text in texts.items()}}


def _ledgers_line(line: str) -> str:
    """In plain text a ledger has a line for each entry, under one that counts the verdicts."""
    fields = line.split(" | ")
    if len(fields) == len(Row._fields):
        return repr(Entry(*fields))
    return _COUNT.sub(lambda verdict: say(verdict[0]), line)
