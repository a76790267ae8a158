"""Each student's feedback, and the lecturer's page of everyone's reasoning.

`mark` writes both in the week's language. Feedback holds neither a key nor the lecturer's notes.
Whatever a student or a class list wrote is escaped, and so stays text.
"""

from dataclasses import dataclass
from html import escape

from ...words import say
from ..typed import shown_word
from .marks_file import Cells, mark_in
from .markup import from_markdown, from_markdown_line, page
from .returned import ReturnedSheet, Work, Writing
from .verdicts import Result
from .week import Question, Student, Task, Week


@dataclass(frozen=True)
class Marked:
    """A student, their newest copies, and our result for each exercise. Both may be empty."""

    student: Student
    copies: list[ReturnedSheet]
    results: dict[str, Result]

    @property
    def kept(self) -> str:
        """The exercises where earlier work stands in for a blank, such as "2.1, 2.3"."""
        return ", ".join(dict.fromkeys(number for copy in self.copies for number in copy.kept))


def feedback_page(week: Week, marked: Marked, cells: Cells) -> str:
    """`cells` are the student's row of the table, with the lecturer's edits."""
    student = marked.student
    parts = [_paragraph(f"{student.name} ({student.id})")]
    if not marked.copies:
        parts.append(_paragraph(say("We have no sheet from you that we could read.")))
    if cells["total"].strip():
        out_of = f"{cells['total'].strip()} / {len(week.questions)}"
        total = say("Total: {total}", total=out_of)
        parts.append(f"<p><strong>{escape(total)}</strong></p>")
        if not all(cells[question.number].strip() for question in week.questions):
            parts.append(_paragraph(say("Some exercises have no mark yet.")))
    for question in week.questions:
        number = question.number
        parts += [
            f"<h2>{from_markdown_line(question.title)}</h2>",
            from_markdown(student.tasks[number].statement),
            f'<article class="{_colour(cells[number])}">',
            *_feedback(marked, number, cells[number]),
            "</article>",
        ]
    return page(say("Feedback: {week}", week=week.name), week.language, parts)


def _feedback(marked: Marked, number: str, cell: str) -> list[str]:
    result = marked.results.get(number, Result(None))
    parts = [f"<h3>{escape(_verdict(result, cell))}</h3>"]
    if result.read and result.mark is None:
        parts.append(_answer(say("The recorded answer:"), result.read))
    elif result.read:
        parts.append(_answer(say("Your answer, as we read it:"), result.read))
    if not _is_overruled(result, cell):
        if result.reason:
            parts.append(_paragraph(say(result.reason)))
        if result.advice:
            parts.append(_paragraph(result.advice))
    if result.mark is None:
        for work in _different_works(marked, number).values():
            parts += [_piece(piece) for piece in work.pieces if piece.kind == "code"]
    return parts


def reasoning_page(
    week: Week, everyone: list[Marked], cells: dict[str, Cells], left_out: list[str]
) -> str:
    """For the lecturer. The questions are as they were set."""
    links = [
        f'<li><a href="#q{escape(question.number)}">{from_markdown_line(question.title)}</a></li>'
        for question in week.questions
    ]
    parts = ["<nav><ul>", *links, "</ul></nav>"]
    missing = [f"{one.student.id} {one.student.name}" for one in everyone if not one.copies]
    parts += _list(say("No sheet"), [escape(name) for name in missing])
    parts += _list(say("Files that were not marked"), [escape(line) for line in left_out])
    for question in week.questions:
        parts.append(
            f'<h2 id="q{escape(question.number)}">{from_markdown_line(question.title)}</h2>'
        )
        parts.append(from_markdown(question.statement))
        task = week.students[0].tasks[question.number]
        if task.numbers:
            parts.append(_aside(say("These are the lesson's numbers. Each student had their own.")))
        elif task.key:
            parts.append(_aside(_numbers_and_key(task, question)))
        parts += _list(
            say("Marking scheme"), [from_markdown_line(line) for line in question.scheme]
        )
        brief = []
        for marked in everyone:
            cell = cells[marked.student.id][question.number]
            if _has_reading(marked, question.number):
                parts += _reasoning(marked, question, cell)
            elif marked.copies:
                brief.append(_in_one_line(marked, question, cell))
        parts += _list(say("Nothing more to read"), brief)
    return page(say("Reasoning: {week}", week=week.name), week.language, parts)


def _has_reading(marked: Marked, number: str) -> bool:
    """Is there more than one line of code?"""
    works = list(_different_works(marked, number).values())
    pieces = [piece for work in works for piece in work.pieces]
    if len(works) > 1 or len(pieces) > 1:
        return True
    return any(piece.kind != "code" or "\n" in piece.text for piece in pieces)


def _in_one_line(marked: Marked, question: Question, cell: str) -> str:
    student, result = marked.student, marked.results[question.number]
    task = student.tasks[question.number]
    parts = [f"<b>{escape(student.id)} {escape(student.name)}</b>"]
    parts.append(escape(_for_lecturer(result, cell)))
    for piece in marked.copies[0].works[question.number].pieces:
        parts.append(f"<code>{escape(piece.text)}</code>")
    if result.read and result.mark != 1:
        parts.append(f"{escape(say('Answer:'))} <code>{escape(result.read)}</code>")
        if task.numbers:
            parts.append(f"({escape(_numbers_and_key(task, question))})")
    return " ".join(parts)


def _reasoning(marked: Marked, question: Question, cell: str) -> list[str]:
    student, result = marked.student, marked.results[question.number]
    task = student.tasks[question.number]
    parts = [
        f'<article class="{_colour(cell)}">',
        f"<h3>{escape(student.id)} {escape(student.name)}</h3>",
        _paragraph(_for_lecturer(result, cell)),
    ]
    if task.numbers:
        parts.append(_aside(_numbers_and_key(task, question)))
    if result.read:
        parts.append(_answer(say("Answer:"), result.read))
    works = _different_works(marked, question.number)
    for file, work in works.items():
        if len(works) > 1:
            answer = work.answer or say("no recorded answer")
            parts.append(_aside(say("In {file}: {answer}", file=file, answer=answer)))
        parts += map(_piece, work.pieces)
    return [*parts, "</article>"]


def _for_lecturer(result: Result, cell: str) -> str:
    is_settled = result.mark is None and cell.strip()
    sentences = [_verdict(result, cell), "" if is_settled else result.note, result.advice]
    return " ".join(filter(None, sentences))


def _numbers_and_key(task: Task, question: Question) -> str:
    numbers = [f"{name} = {value:g}" for name, value in task.numbers.items()]
    key = task.key[question.kind]
    shown = f"{key:.6g}" if isinstance(key, float) else shown_word(key)
    return "; ".join([*numbers, say("key: {key}", key=shown)])


def _different_works(marked: Marked, number: str) -> dict[str, Work]:
    """By the file's name. Copies that are the same are shown once."""
    works: dict[str, Work] = {}
    for copy in marked.copies:
        if copy.works[number] not in works.values():
            works[copy.file] = copy.works[number]
    return works


def _is_overruled(result: Result, cell: str) -> bool:
    return bool(cell.strip()) if result.mark is None else mark_in(cell) != result.mark


def _verdict(result: Result, cell: str) -> str:
    if not cell.strip():
        return say("No mark yet.")
    if _is_overruled(result, cell):
        return say("The lecturer's mark: {mark}.", mark=cell.strip())
    if result.mark:
        return say("Correct. Mark: 1.")
    return say("Mark: 0.") if result.reason else say("Not correct. Mark: 0.")


def _colour(cell: str) -> str:
    mark = mark_in(cell)
    if mark is None or 0 < mark < 1:
        return "open"
    return "right" if mark > 0 else "wrong"


def _piece(piece: Writing) -> str:
    if piece.kind == "picture":
        description = say("A picture from the sheet")
        return f'<img alt="{escape(description)}" src="{escape(piece.text)}">'
    if piece.kind == "reasoning":
        return f'<p class="reasoning">{escape(piece.text)}</p>'
    return f'<pre class="{escape(piece.kind)}">{escape(piece.text)}</pre>'


def _answer(label: str, answer: str) -> str:
    return f"<p>{escape(label)} <code>{escape(answer)}</code></p>"


def _paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def _aside(text: str) -> str:
    return f'<p class="aside">{escape(text)}</p>'


def _list(heading: str, items: list[str]) -> list[str]:
    """`items` are HTML. With none, there is no heading either."""
    if not items:
        return []
    return [f"<h3>{escape(heading)}</h3>\n<ul>", *(f"<li>{item}</li>" for item in items), "</ul>"]
