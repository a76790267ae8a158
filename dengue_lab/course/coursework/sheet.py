"""What runs inside a student's sheet, and the traces that it leaves there for marking.

Sheets that have been handed out import `Sheet` from here, so its name and calls are fixed. It
holds no key. A sheet of format 1 has these traces:

- the notebook's metadata "dengue_lab" is {"format": 1, "week": stamp, "student": id};
- the first code cell says the same in `Sheet(format=1, week="stamp", student="id", ...)`, with
  JSON's quoting, for editors that drop metadata;
- each cell that we wrote has the metadata "dengue_lab", {"role": ...}, with "exercise" too if it
  belongs to one. The roles are "frame", "question", "given", "answer" and "reasoning". A
  question's cells have the ids "question-2-1", "answer-2-1" and "reasoning-2-1", in that order;
- an answer's cell starts as `answer = None  # advice`, and ends with `sheet.record("2.1", answer)`.
  Its output's plain text is one line, which `Record.found_in` reads;
- a reasoning cell starts as one line in italics, which `REASONING` gives in English.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import display

from ...errors import ModelError
from ...formulas.printing.markdown import escaped
from ...words import say
from ..answer_text import as_text
from ..exercises import heading
from ..judging import BLANK, reading
from ..notebook import install_advice

FORMAT = 1
METADATA = "dengue_lab"
REASONING = "*Your reasoning: double-click here, and write it below this line.*"
_RECORD = "Recorded for marking: "


def fingerprint(source: str) -> str:
    """Of a cell's text. Editors change line ends and blank lines, so spaces do not count."""
    return hashlib.sha256("".join(source.split()).encode(errors="replace")).hexdigest()[:8]


@dataclass(frozen=True)
class Record:
    """An answer as text, which is empty for none.

    `cell` is the fingerprint of its cell when that was run, or empty if it is not known.
    """

    exercise: str
    answer: str
    cell: str

    def line(self) -> str:
        return _RECORD + json.dumps(asdict(self))

    @classmethod
    def found_in(cls, text: str) -> "Record | None":
        if not text.startswith(_RECORD):
            return None
        try:
            record = cls(**json.loads(text.removeprefix(_RECORD)))
        except (ValueError, TypeError, RecursionError):
            return None
        return record if all(isinstance(part, str) for part in vars(record).values()) else None


class Sheet:
    """Shows how each answer was read. `questions` gives each one's kind, unit and symbols."""

    def __init__(
        self,
        *,
        format: int,
        week: str,
        student: str,
        language: str,
        questions: Mapping[str, Mapping[str, Any]],
    ) -> None:
        if format > FORMAT:
            raise ModelError("This sheet was made by a newer dengue-lab. Update yours.")
        self.week, self.student, self.language = week, student, language
        self._questions = questions
        self._running = ""
        install_advice()
        if shell := get_ipython():
            shell.events.register("pre_run_cell", self._note_cell)

    def _note_cell(self, cell: Any) -> None:
        self._running = fingerprint(cell.raw_cell)

    def record(self, exercise: str, answer: Any) -> None:
        """Leave the answer in the cell's output. This never says whether it is right."""
        if exercise not in self._questions:
            raise ModelError(f"This sheet has no exercise {exercise!r}. Undo your change to it.")
        record = Record(exercise, as_text(answer), self._running)
        shown = f"**{escaped(heading(exercise))}** {self._receipt(exercise, record.answer)}"
        display({"text/plain": record.line(), "text/markdown": shown}, raw=True)

    def _receipt(self, exercise: str, answer: str) -> str:
        question = self._questions[exercise]
        if not answer:
            return say(BLANK)
        try:
            read = answer if question["kind"] == "project" else reading(answer, question)
        except ModelError as error:
            mend = say("Mend it, and run this cell again.")
            return f"{say('We cannot read that.')} {escaped(error)} {mend}"
        return say(
            "Save the sheet to keep your answer. We read it as **{read}**", read=escaped(read)
        )
