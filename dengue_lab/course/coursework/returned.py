"""What a student wrote in a sheet, read from the traces that `sheet.py` describes.

The notebook is only read as JSON: none of its code is run, or even compiled. Any part of it may
be missing or of the wrong type.
"""

import base64
import hashlib
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from ...errors import ModelError
from ...words import say, speaking
from .sheet import FORMAT, METADATA, REASONING, Record, fingerprint
from .week import Question, Week

MAX_TEXT, MAX_PICTURES = 20_000, 4_000_000  # characters, for one question of one sheet
_OPENING = re.compile(
    r"""Sheet\(\s*format\s*=\s*(?P<format>\d{1,9}),\s*week\s*=\s*["'](?P<week>[^"'\n]*)["'],"""
    r"""\s*student\s*=\s*["'](?P<student>[^"'\n]*)["']"""
)
_RECORD_CALL = re.compile(r"""^[ \t]*sheet\.record\(\s*["']([\d.]+)["']""", re.MULTILINE)
_SETS_ANSWER = re.compile(r"^[ \t]*answer[ \t]*=(?![ \t]*None[ \t]*(#.*)?$)", re.MULTILINE)
_CELL_ID = re.compile(r"(question|given|answer|reasoning)-(\d+)-(\d+)")
_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\u202a-\u202e\u2066-\u2069]")
_SIGNATURES = {"image/png": b"\x89PNG", "image/jpeg": b"\xff\xd8\xff"}


class CellState(StrEnum):
    """What became of an answer's cell. These values are stored in marking.json."""

    ANSWERED = "answered"
    BLANK = "blank"
    NOT_RUN = "not run"
    EDITED = "edited"
    ERROR = "error"
    DELETED = "deleted"
    UNRECORDED = "unrecorded"
    SEVERAL = "several"


@dataclass(frozen=True)
class Writing:
    """`kind` is "code", "output", "reasoning" or "picture". A picture's text is a data: address."""

    kind: str
    text: str


@dataclass(frozen=True)
class Work:
    """One question of one sheet. `answer` is what the last run recorded, if anything."""

    state: CellState
    answer: str
    pieces: list[Writing]

    def has(self, kind: str) -> bool:
        return any(piece.kind == kind for piece in self.pieces)


@dataclass(frozen=True)
class ReturnedSheet:
    """A sheet that was handed in. `works` are by exercise number.

    `digest` stands for the works as they came, whatever the file's name. `kept` names the exercises
    that it left blank, where `works` holds the student's earlier work instead.
    """

    file: str
    student: str
    works: dict[str, Work]
    digest: str
    kept: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Cell:
    is_code: bool
    source: str
    role: str  # empty if the student added the cell
    exercise: str  # empty if the cell does not say
    outputs: list[dict[str, Any]] = field(default_factory=list)
    attachments: list[dict[str, Any]] = field(default_factory=list)


def read_copy(name: str, content: bytes, week: Week) -> ReturnedSheet:
    """A ModelError says, after "it", why this is not one of the week's sheets."""
    notebook = _notebook(content)
    cells = [_cell(_mapping(cell)) for cell in notebook["cells"]]
    student = _owner(_mapping(_mapping(notebook.get("metadata")).get(METADATA)), cells, week)
    sections = _sections(cells, week)
    with speaking(week.language):
        placeholders = {REASONING, say(REASONING)}
    works = {q.number: _work(q, sections[q.number], placeholders) for q in week.questions}
    return ReturnedSheet(name, student, works, digest_of_work(works))


def digest_of_work(works: dict[str, Work]) -> str:
    return hashlib.sha256(json.dumps(works, default=vars).encode()).hexdigest()


def printable(text: str) -> str:
    """Without what could not be saved, or would steer a terminal or the direction of a line."""
    return _UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", text.replace("\r\n", "\n"))


def _notebook(content: bytes) -> dict[str, Any]:
    try:
        notebook = json.loads(content.decode(json.detect_encoding(content), "replace"))
    except (ValueError, RecursionError):
        raise ModelError("it is damaged or cut short") from None
    if not isinstance(_mapping(notebook).get("cells"), list):
        raise ModelError("it is not a notebook")
    return notebook


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _text(value: Any) -> str:
    """A notebook stores a text whole, or as a list of lines."""
    lines = value if isinstance(value, list) else [value]
    return "".join(line for line in lines if isinstance(line, str))


def _cell(stored: dict[str, Any]) -> _Cell:
    is_code, source = stored.get("cell_type") == "code", _text(stored.get("source"))
    metadata = _mapping(stored.get("metadata"))
    trace = _mapping(metadata.get(METADATA))
    role, exercise = _text(trace.get("role")), _text(trace.get("exercise"))
    cell_id = _text(stored.get("id")) or _text(metadata.get("id"))  # Colab has the second
    if not role and (named := _CELL_ID.fullmatch(cell_id)):
        role, exercise = named[1], f"{named[2]}.{named[3]}"
    if not role and cell_id.startswith(("title", "set-up", "model-")):
        role = "frame"
    if is_code and (call := _RECORD_CALL.search(source)):  # a copied cell keeps old metadata
        role, exercise = "answer", call[1]
    outputs = stored.get("outputs") if is_code else None
    return _Cell(
        is_code,
        source,
        role,
        exercise,
        outputs=[_mapping(output) for output in outputs] if isinstance(outputs, list) else [],
        attachments=[_mapping(one) for one in _mapping(stored.get("attachments")).values()],
    )


def _owner(metadata: dict[str, Any], cells: list[_Cell], week: Week) -> str:
    """The id that the sheet gives. It is there twice, and either place is enough."""
    code = "\n".join(cell.source for cell in cells if cell.is_code)
    claims = [found.groupdict() for found in _OPENING.finditer(code)]
    claims = [claim for claim in [metadata, *claims] if _text(claim.get("student"))]
    if not claims:
        raise ModelError("it is not a sheet (it may be a lesson)")
    ours = [claim for claim in claims if claim.get("week") == week.stamp]
    if not ours:
        raise ModelError("it is a sheet of another week")
    if len(ours) < len(claims):
        raise ModelError("it mixes this week's sheet with another week's")
    if any(str(claim.get("format")) != str(FORMAT) for claim in ours):
        raise ModelError("it has a format that this dengue-lab does not know")
    first, *others = sorted({_text(claim["student"]) for claim in ours})
    if others:
        raise ModelError(f"it has parts of the sheets of both {first!r:.70} and {others[0]!r:.70}")
    return first


def _sections(cells: list[_Cell], week: Week) -> dict[str, list[_Cell]]:
    """Each question's cells. One that the student added belongs to the question above it."""
    sections: dict[str, list[_Cell]] = {question.number: [] for question in week.questions}
    headings = {f"### {question.title}": question.number for question in week.questions}
    current = ""
    for cell in cells:
        heading = cell.source.partition("\n")[0].strip()
        if heading in headings:  # known even if an editor has dropped every trace
            current = headings[heading]
            continue
        if cell.exercise in sections:
            current = cell.exercise
        if current and cell.role not in ("frame", "question", "given"):
            sections[current].append(cell)
    return sections


def _work(question: Question, cells: list[_Cell], placeholders: set[str]) -> Work:
    pieces = [piece for cell in cells for piece in _pieces(cell, question, placeholders)]
    state, answer = _outcome(question.number, cells)
    return Work(state, printable(answer[:MAX_TEXT]), _bounded(pieces))


def _outcome(number: str, cells: list[_Cell]) -> tuple[CellState, str]:
    """The state and the recorded answer. The student may have copied or split the answer's cell."""
    recording = [cell for cell in cells if cell.is_code and number in _recorded_by(cell)]
    if not recording:
        is_left = any(cell.role == "answer" for cell in cells)
        return CellState.UNRECORDED if is_left else CellState.DELETED, ""
    outcomes = {_outcome_of_cell(number, cell) for cell in recording} - {(CellState.BLANK, "")}
    if len(outcomes) > 1:
        return CellState.SEVERAL, ""
    state, answer = outcomes.pop() if outcomes else (CellState.BLANK, "")
    if state is CellState.BLANK and any(_hides_answer(cell) for cell in cells):
        return CellState.UNRECORDED, ""
    if state is CellState.ANSWERED and _is_left_over(cells):
        return CellState.UNRECORDED, ""
    return state, answer


def _recorded_by(cell: _Cell) -> list[str]:
    return _RECORD_CALL.findall(cell.source)


def _hides_answer(cell: _Cell) -> bool:
    """`answer = 3` is lost if it stands in another cell, or `answer = None` is still there."""
    still_none = re.search(r"^answer = None\b", cell.source, re.MULTILINE)
    sets_answer = cell.is_code and _SETS_ANSWER.search(cell.source)
    return bool(sets_answer and (still_none or not _recorded_by(cell)))


def _is_left_over(cells: list[_Cell]) -> bool:
    """After a slip such as `anwser = 3`, the cell records the answer to an earlier question."""
    lines = [line for cell in cells if cell.is_code for line in _code_lines(cell)]
    mentions = [line for line in lines if "answer" in line]
    return bool(mentions) and all(line.startswith("sheet.record(") for line in mentions)


def _code_lines(cell: _Cell) -> list[str]:
    """Without comments and spaces."""
    lines = ["".join(line.partition("#")[0].split()) for line in cell.source.splitlines()]
    return [line for line in lines if line]


def _outcome_of_cell(number: str, cell: _Cell) -> tuple[CellState, str]:
    texts = [_text(_mapping(output.get("data")).get("text/plain")) for output in cell.outputs]
    records = [r for r in map(Record.found_in, texts) if r and r.exercise == number]
    answer = records[-1].answer if records else ""
    if _is_untouched(cell) and not answer:
        return CellState.BLANK, ""
    if any(output.get("output_type") == "error" for output in cell.outputs):
        return CellState.ERROR, answer
    if not records:
        return CellState.NOT_RUN, ""
    if records[-1].cell not in ("", fingerprint(cell.source)):
        return CellState.EDITED, answer
    return CellState.ANSWERED if answer else CellState.BLANK, answer


def _is_untouched(cell: _Cell) -> bool:
    return _code_lines(cell) == ["answer=None", f'sheet.record("{cell.exercise}",answer)']


def _pieces(cell: _Cell, question: Question, placeholders: set[str]) -> Iterator[Writing]:
    """What the student added. Only a project shows what its cells printed and drew."""
    if not cell.is_code:
        text = cell.source
        for placeholder in placeholders:
            text = text.replace(placeholder, "")
        yield Writing("reasoning", text)
        for attachment in cell.attachments:
            yield from _pictures(attachment)
    elif not _is_untouched(cell):
        lines = cell.source.splitlines()
        ours = f'sheet.record("{question.number}", answer)'
        yield Writing("code", "\n".join(line for line in lines if line.strip() != ours))
        for output in cell.outputs:
            data = _mapping(output.get("data"))
            printed = _text(output.get("text")) or _text(data.get("text/plain"))
            if output.get("output_type") == "error":
                yield Writing(
                    "output", f"{_text(output.get('ename'))}: {_text(output.get('evalue'))}"
                )
            elif question.kind == "project" and not Record.found_in(printed):
                yield from _pictures(data) or [Writing("output", printed)]


def _pictures(data: dict[str, Any]) -> list[Writing]:
    """The picture in an output or an attachment, if it is one. It is encoded afresh."""
    for kind, signature in _SIGNATURES.items():
        try:
            picture = base64.b64decode(_text(data.get(kind)))
        except ValueError:
            continue
        if picture.startswith(signature):
            return [Writing("picture", f"data:{kind};base64,{base64.b64encode(picture).decode()}")]
    return []


def _bounded(pieces: list[Writing]) -> list[Writing]:
    """So that one sheet cannot swamp a page. "[...]" stands for what is only in the sheet."""
    kept, is_cut = [], False
    room = {"code": MAX_TEXT, "output": MAX_TEXT, "reasoning": MAX_TEXT, "picture": MAX_PICTURES}
    for piece in pieces:
        text = piece.text.strip("\r\n").rstrip()
        if len(text) > room[piece.kind]:
            is_cut = True
            text = "" if piece.kind == "picture" else text[: room[piece.kind]]
        if text:
            kept.append(Writing(piece.kind, printable(text)))
            room[piece.kind] -= len(text)
    return [*kept, Writing("output", "[...]")] if is_cut else kept
