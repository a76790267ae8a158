"""`dengue-class mark`: from the files that were handed in, to marks, feedback and a summary.

No student's code is run. The marks are worked out from all that has been handed in so far, and
each student's newest sheet counts. Nothing is written until the table of marks has been read.
The notes and the pages are in the week's language. No mark depends on it.
"""

import re
from collections import Counter
from itertools import chain
from pathlib import Path

from ...errors import ModelError
from ...words import say, speaking, translatable
from .class_list import file_stem
from .feedback import Marked, feedback_page, reasoning_page
from .handed_in import files_in
from .marks_file import Merged, Note, OurRow, merge
from .memory import MEMORY_FILE, Memory, read_memory, write_memory
from .paths import Names, Stray
from .returned import ReturnedSheet, printable, read_copy
from .verdicts import Marker, Result
from .week import KEY_FILE, Student, Week, read_week, replace_file

_OUR_FILES = ("sheets", "solutions", "feedback", "reasoning.html", KEY_FILE, MEMORY_FILE)
_TRIAL = "the week's own solutions"  # a source that the next marking forgets
_LONGEST_LINE = 400
_IN_ANOTHERS_FOLDER = translatable("The file from {named}'s folder is {owner}'s sheet.")
_UNDER_ANOTHERS_NAME = translatable("The file named after {named} is {owner}'s sheet.")
_EARLIER_WORK = "The newest sheet leaves {exercises} blank, so the earlier work counts."
_PERHAPS = "No sheet. Perhaps it is '{name}', which was not marked: {problem}."


def mark(week_folder: Path, handed_in: Path, out: Path | None = None) -> str:
    """Mark a folder or a zip of sheets into `out`, or WEEK/marks.csv. Gives the summary."""
    try:
        week = read_week(week_folder)
        with speaking(week.language):
            return _mark(week, week_folder, handed_in, out or week_folder / "marks.csv")
    except OSError as error:
        raise ModelError(
            f"'{error.filename2 or error.filename}' cannot be used: {error.strerror}. "
            "If another program has it open, close it and mark again."
        ) from None


def _mark(week: Week, folder: Path, handed_in: Path, out: Path) -> str:
    memory = read_memory(folder, week)
    table = _table_name(folder, out, memory)

    ours = {(folder / name).resolve() for name in _OUR_FILES} | {out.resolve()}
    copies, left_out = _read_all(handed_in, ours, week)
    is_trial = handed_in.resolve().is_relative_to((folder / "solutions").resolve())
    source = _TRIAL if is_trial else printable(handed_in.resolve().name)
    memory.forget(_TRIAL)
    names = Names(week.students)
    memory.strays[source] = [stray for stray in map(names.stray, copies) if stray]
    copies = _without_strays(copies, memory.strays[source], memory)
    memory.add(source, copies)
    strays = _about_strays(week, memory)
    memory.left_out[source] = left_out

    markers = {
        question.number: Marker(question, [one.tasks[question.number] for one in week.students])
        for question in week.questions
    }
    everyone, rows = [], {}
    for student in week.students:
        hand_ins = list(memory.copies.get(student.id, {}).values()) or [[]]
        versions = [Marked(student, one, _results(student, one, markers)) for one in hand_ins]
        everyone.append(versions[-1])
        rows[student.id] = _row(week, versions, memory, strays)
    merged = merge(out, week, rows, memory.tables.setdefault(table, {}))

    # The table is first, because a spreadsheet may have locked it.
    replace_file(out.resolve(), merged.content)
    write_memory(memory, folder)
    _write_pages(folder, week, everyone, merged, memory)

    lines = _summary(everyone, merged, memory, source, names)
    lines += _section("Sheets under another student's name", list(strays))
    lines += _section("Seen before, so a newer sheet still counts", _outdated(copies, memory))
    lines += ["", f"Marks: {out}", f"Feedback: {folder / 'feedback'}"]
    lines.append(f"Reasoning: {folder / 'reasoning.html'}")
    if len(memory.tables) > 1:
        lines.append(f"The feedback and the reasoning show your edits in {out.name} only.")
    lines.append("After you edit the marks, mark again: the totals and the feedback will follow.")
    return "\n".join(map(_one_line, lines))


def _table_name(folder: Path, out: Path, memory: Memory) -> str:
    """The name under which we remember the table. It stays the same if the week's folder moves."""
    path, home = out.resolve(), folder.resolve()
    name = (path.relative_to(home) if path.is_relative_to(home) else path).as_posix()
    if out.suffix.lower() != ".csv" or out.is_dir():
        raise ModelError(f"The marks are a CSV file, so '{out}' must be a file that ends in .csv.")
    if not path.parent.is_dir():
        raise ModelError(f"There is no folder '{out.parent}' for the marks.")
    if out.exists() and out.stat().st_size and name not in memory.tables:
        raise ModelError(
            f"'{out}' has been left as it is, and nothing was marked. The week's {MEMORY_FILE} "
            "does not know that file, so it may all be your work. Name a new file with --out."
        )
    return name


def _read_all(
    handed_in: Path, skipped: set[Path], week: Week
) -> tuple[list[ReturnedSheet], dict[str, str]]:
    """The week's sheets, and each other file with the reason why it is not one."""
    ids = {student.id for student in week.students}
    copies, left_out = [], {}
    seen: Counter[str] = Counter()
    for file in files_in(handed_in, skipped):
        name = _one_line(file.name)
        seen[name] += 1
        if seen[name] > 1:  # a zip may hold one name twice
            name += f" ({seen[name]})"
        try:
            if file.problem:
                raise ModelError(file.problem)
            copy = read_copy(name, file.content, week)
            if copy.student not in ids:
                raise ModelError(f"its id {copy.student!r:.70} is not on the class list")
            copies.append(copy)
        except ModelError as error:
            left_out[name] = printable(str(error))
    return copies, left_out


def _without_strays(
    copies: list[ReturnedSheet], strays: list[Stray], memory: Memory
) -> list[ReturnedSheet]:
    """A sheet under only another student's name counts only if its owner has no other."""
    files = {stray.file for stray in strays if not stray.names_owner}
    with_own = {copy.student for copy in copies if copy.file not in files}
    return [
        copy
        for copy in copies
        if copy.file not in files or not (copy.student in with_own or memory.newest(copy.student))
    ]


def _about_strays(week: Week, memory: Memory) -> dict[str, Stray]:
    """Each stray sheet by its note, which gives the facts and accuses nobody."""
    who = {student.id: f"{student.id} {student.name}".strip() for student in week.students}
    notes = {}
    for stray in chain.from_iterable(memory.strays.values()):
        if not {stray.owner, stray.named} <= who.keys():
            continue
        if stray.names_owner and memory.newest(stray.named):
            continue  # one student may well hand in a folder for several
        sentence = _IN_ANOTHERS_FOLDER if stray.in_folder else _UNDER_ANOTHERS_NAME
        fact = say(sentence, named=who[stray.named], owner=who[stray.owner])
        counts = any(copy.file == stray.file for copy in memory.newest(stray.owner))
        outcome = say("It is marked as that." if counts else "It replaces nothing.")
        notes[f"{fact} {outcome}"] = stray
    return notes


def _results(
    student: Student, copies: list[ReturnedSheet], markers: dict[str, Marker]
) -> dict[str, Result]:
    if not copies:
        return {}
    return {
        number: marker.result(student.tasks[number], [copy.works[number] for copy in copies])
        for number, marker in markers.items()
    }


def _row(week: Week, versions: list[Marked], memory: Memory, strays: dict[str, Stray]) -> OurRow:
    """Our marks and notes for a student. `versions` has an item for each source, newest last."""
    *older, newest = versions
    row = {question.number: "" for question in week.questions}
    notes = [] if newest.copies else [_about_missing(newest.student, memory)]
    notes += [note for note, one in strays.items() if newest.student.id in (one.owner, one.named)]
    if len(newest.copies) > 1:
        notes.append(say("{count} copies were handed in.", count=len(newest.copies)))
    if newest.kept:
        notes.append(say(_EARLIER_WORK, exercises=newest.kept))
    ours = OurRow(row, [Note(text) for text in notes])
    for number, result in newest.results.items():
        ours.marks[number] = "" if result.mark is None else str(result.mark)
        if result.note:
            until_marked = number if result.mark is None else ""
            ours.notes.append(Note(f"{number}: {result.note}", until_marked))
        earlier = {version.results[number].mark for version in older} - {None, result.mark}
        for mark in sorted(map(str, earlier)):
            note = say("An earlier sheet got {mark}.", mark=mark)
            ours.notes.append(Note(f"{number}: {note}"))
    return ours


def _about_missing(student: Student, memory: Memory) -> str:
    """A file's name proves nothing, but it tells the lecturer where to look."""
    names = "|".join(re.escape(name) for name in (file_stem(student.id), student.name) if name)
    theirs = re.compile(rf"(?<![^\W_])({names})(?![^\W_])", re.IGNORECASE)
    for files in memory.left_out.values():
        for name, problem in files.items():
            if theirs.search(name):
                return say(_PERHAPS, name=name, problem=problem)
    return say("No sheet.")


def _write_pages(
    folder: Path, week: Week, everyone: list[Marked], merged: Merged, memory: Memory
) -> None:
    (folder / "feedback").mkdir(exist_ok=True)
    for marked in everyone:
        text = feedback_page(week, marked, merged.cells[marked.student.id])
        path = folder / "feedback" / f"{file_stem(marked.student.id)}.html"
        replace_file(path, text.encode(errors="replace"))
    left_out = [line for source in memory.left_out for line in _left_out(memory, source)]
    text = reasoning_page(week, everyone, merged.cells, list(dict.fromkeys(left_out)))
    replace_file(folder / "reasoning.html", text.encode(errors="replace"))


def _left_out(memory: Memory, source: str) -> list[str]:
    return [f"{name}: {problem}." for name, problem in memory.left_out[source].items()]


def _still_left_out(memory: Memory, source: str, names: Names, any_missing: bool) -> list[str]:
    """This source's files, and each earlier one that may be from a student with no sheet."""
    lines = _left_out(memory, source)
    for files in memory.left_out.values():
        for name, problem in files.items():
            named = names.found_in(name)
            is_settled = all(map(memory.newest, named)) if named else not any_missing
            if not is_settled:
                lines.append(f"{name}: {problem}.")
    return list(dict.fromkeys(lines))


def _summary(
    everyone: list[Marked], merged: Merged, memory: Memory, source: str, names: Names
) -> list[str]:
    missing, doubled, replaced, waiting, fitting = [], [], [], [], []
    kept = []
    projects = 0
    sources: Counter[str] = Counter()
    for marked in everyone:
        who = f"{marked.student.id} {marked.student.name}".strip()
        if not marked.copies:
            missing.append(who)
            continue
        *older, newest = memory.copies[marked.student.id].items()
        sources[newest[0]] += 1
        if len(marked.copies) > 1:
            doubled.append(f"{who}: {', '.join(copy.file for copy in marked.copies)}")
        if marked.kept:
            kept.append(f"{who}: {marked.kept}")
        if any(copies[0].works != marked.copies[0].works for _, copies in older):
            replaced.append(f"{who}: {marked.copies[0].file}, in {newest[0]}")
        for number, result in marked.results.items():
            if result.fits_another:
                fitting.append(f"{who}, {number}")
            if result.mark is not None or merged.cells[marked.student.id][number].strip():
                continue
            if marked.student.tasks[number].key:
                waiting.append(f"{who}, {number}: {result.note}")
            else:
                projects += 1

    lines = [f"Marked the sheets of {sources.total()} of {len(everyone)} students."]
    if set(sources) - {source}:
        lines += [f"  {count} from {name}" for name, count in sources.items()]
    if projects:
        lines.append(f"Projects for you to mark: {projects}.")
    sections = {
        "No sheet": missing,
        "Files that were not marked": _still_left_out(memory, source, names, bool(missing)),
        "Handed in more than once; marked where the copies agree": doubled,
        "A newer sheet counts in place of an earlier one": replaced,
        "Blank in the newest sheet, so the earlier work counts": kept,
        "Answers for you to mark": waiting,
        "Wrong, but right for another student's numbers": fitting,
        "Your edits; to have a row marked afresh, delete it": merged.warnings,
    }
    for heading, items in sections.items():
        lines += _section(heading, items)
    return lines


def _section(heading: str, items: list[str]) -> list[str]:
    return ["", f"{heading} ({len(items)}):", *(f"  {item}" for item in items)] if items else []


def _outdated(copies: list[ReturnedSheet], memory: Memory) -> list[str]:
    return [
        f"{copy.student}: {copy.file}"
        for copy in copies
        if copy.digest not in [newest.digest for newest in memory.newest(copy.student)]
    ]


def _one_line(text: str) -> str:
    """A file's name may hold anything."""
    line = printable(text).replace("\n", " ")
    return line if len(line) <= _LONGEST_LINE else f"{line[:_LONGEST_LINE]}..."
