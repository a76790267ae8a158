"""List what needs translating in translations/id, and what a translation has got wrong.

python tools/translations.py             list it all, or only for the lessons named: 03 04
python tools/translations.py --update    first bring the PO files' English up to date

Spelling is checked where hunspell and its Indonesian dictionary are installed.
"""

import argparse
import ast
import json
import re
import shutil
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

import browser_words
import polib

from dengue_lab import Model, papers
from dengue_lab.course.coursework.lessons import lesson_files, read_lesson
from dengue_lab.course.coursework.prepared import page_for
from dengue_lab.course.coursework.questions import setting_of
from dengue_lab.course.coursework.working import comments_in
from dengue_lab.course.editions import notebooks_in
from dengue_lab.course.translation import read_entries
from dengue_lab.errors import ModelError
from dengue_lab.formulas.names import GREEK

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / "translations" / "id"
PACKAGE = ROOT / "dengue_lab"
MISSPELT = "not in words.txt or the dictionary:"
# What must be the same in both languages. Each is cut out before the next is looked for.
FIXED = {
    "code": r"```.*?```|`[^`\n]+`",
    "formula": r"\$\$.*?\$\$|\$[^$]+\$",
    "placeholder": r"\{\w+(?:![rs])?(?::[^{}]*)?\}",
    "link": r"(?<=\])\([^)\s]+\)|https?://[^\s>)]*[^\s>).,]",
    "layout": r"</?[a-z]+>|^#+ |^\|",
    "number": r"(?:(?<![\w)])[-−])?\d+(?:[.,]\d+)*%?",
}
# The package's sentences are plain text, so the names of symbols stand in the prose.
NAMES = "|".join([*GREEK.values(), "abs", "max", "min", "sf"])
FIXED_IN_SENTENCES = FIXED | {"symbol": rf"\b(?:\w+_\w+|dl\.\w+|{NAMES})\b|\.subs\(values\)"}
# Readers of the two languages take 10,000 in opposite senses, so Indonesian has a no-break space.
THOUSANDS = {"en": r"(?<=\d),(?=\d{3}\b)", "id": r"(?<=\d)\u00a0(?=\d{3}\b)"}
WORD = r"[^\W\d_]+"


def take_apart(
    text: str, language: str, fixed: dict[str, str]
) -> tuple[Counter[tuple[str, str]], str]:
    """The parts of a cell that a translation must keep, and the prose around them."""
    parts: Counter[tuple[str, str]] = Counter()
    for kind, pattern in fixed.items():
        if kind == "number":
            text = re.sub(THOUSANDS[language], "", text)
        for part in re.findall(pattern, text, re.S | re.M):
            # The words inside a formula are prose.
            parts[kind, re.sub(r"\\text\{.*?\}", "", part) if kind == "formula" else part] += 1
        text = re.sub(pattern, "¤", text, flags=re.S | re.M)
    return parts, text


def differences(english: str, indonesian: str, fixed: dict[str, str] = FIXED) -> Iterator[str]:
    wanted, prose = take_apart(english, "en", fixed)
    found, _ = take_apart(indonesian, "id", fixed)
    for kind, part in wanted - found:
        yield f"lacks the {kind} {part[:70]!r}"
    for kind, part in found - wanted:
        yield f"adds the {kind} {part[:70]!r}"
    if english == indonesian and re.search(WORD, prose):
        yield "is still in English"


def markdown_cells(lesson: Path) -> dict[str, str]:
    cells = json.loads(lesson.read_bytes())["cells"]
    return {c["id"]: "".join(c["source"]) for c in cells if c["cell_type"] == "markdown"}


def catalogue_of(lesson: Path) -> polib.POFile:
    path = FOLDER / f"{lesson.stem}.po"
    if path.exists():
        return read_entries(path)
    catalogue = polib.POFile(fpath=str(path), wrapwidth=0, encoding="utf-8")
    catalogue.header = "Model-translated. No native speaker has reviewed it. See README.id.md."
    catalogue.metadata = {"Language": "id", "Content-Type": "text/plain; charset=UTF-8"}
    return catalogue


def updated(catalogue: polib.POFile, cells: dict[str, str]) -> list[polib.POEntry]:
    """One entry for each cell. A changed cell keeps its old translation, marked as fuzzy."""
    by_text = {entry.msgid: entry for entry in catalogue}
    by_cell = {entry.msgctxt: entry for entry in catalogue}
    entries = []
    for name, text in cells.items():
        old = by_text.get(text) or by_cell.get(name) or polib.POEntry(msgid=text)
        entry = polib.POEntry(msgctxt=name, msgid=text, msgstr=old.msgstr, tcomment=old.tcomment)
        if old.fuzzy or old.msgid != text:
            entry.flags, entry.previous_msgid = ["fuzzy"], old.previous_msgid or old.msgid
        entries.append(entry)
    return entries


def unused(catalogue: polib.POFile, cells: dict[str, str]) -> list[polib.POEntry]:
    return [e for e in catalogue if e.msgctxt not in cells and e.msgid not in cells.values()]


def faults(catalogue: polib.POFile, cells: dict[str, str]) -> Iterator[str]:
    for entry in updated(catalogue, cells):
        place = f"cell {entry.msgctxt} ({entry.msgid[:40]!r})"
        if not entry.msgstr.strip():
            yield f"{place} is missing"
        elif entry.fuzzy:
            yield f"{place} is outdated"
        else:
            yield from (f"{place} {fault}" for fault in differences(entry.msgid, entry.msgstr))
    for entry in unused(catalogue, cells):
        yield f"cell {entry.msgctxt} ({entry.msgid[:40]!r}) is gone: delete its entry"


def texts_of(argument: ast.expr, constants: dict[str, object]) -> list[str]:
    """What an argument of `say` may be, as far as its module tells."""
    match argument:
        case ast.Constant(str(text)):
            return [text]
        case ast.Name(name) if isinstance(constant := constants.get(name), str):
            return [constant]
        case ast.IfExp(_, one, other):
            return texts_of(one, constants) + texts_of(other, constants)
        case ast.JoinedStr() | ast.BinOp():
            raise ModelError(f"Give `say` a whole sentence, not {ast.unparse(argument)}")
    return []


def said_in(path: Path) -> Iterator[str]:
    """Each sentence that a module gives to `say`, or marks as `translatable`."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        match node:
            case ast.Call(ast.Name("say" | "translatable"), [argument, *_]):
                module = import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
                yield from texts_of(argument, vars(module))


def on_sheets() -> Iterator[str]:
    """The lessons' reminders and marking schemes, and the comments in the code that sheets copy."""
    for lesson in lesson_files():
        yield from (reminder.text for reminder in setting_of(lesson).reminders)
        for scheme in setting_of(lesson).schemes.values():
            yield from scheme
        for number in read_lesson(lesson, "en").exercises:
            page = page_for(number, "en")
            code = [page.model_code, page.given_code, page.working, page.exercise.code]
            comments = [page.exercise.advice, *comments_in("\n".join(code)).values()]
            yield from filter(has_words, comments)


def in_keys() -> Iterator[str]:
    """The advice on each named mistake, and the units."""
    for lesson in lesson_files():
        for key in setting_of(lesson).answers.values():
            yield from key.get("mistakes", {}).values()
            yield from filter(has_words, [key.get("unit", "")])


def in_models() -> Iterator[str]:
    """What a panel takes from a paper or a lesson: meanings, units and the names of scenarios."""
    for module in iter_modules(papers.__path__):
        for model in vars(import_module(f"{papers.__name__}.{module.name}")).values():
            if isinstance(model, Model):
                for name in (*model.states, *model.parameters, "t"):
                    yield from model.meaning(name)
    for lesson in notebooks_in(ROOT / "notebooks"):
        for cell in json.loads(lesson.read_bytes())["cells"]:
            if cell["cell_type"] == "code":
                yield from panel_words("".join(cell["source"]))


def panel_words(code: str) -> Iterator[str]:
    """The keys of `presets`, and each pair of texts in a cell that gives a model `meanings`."""
    for node in ast.walk(ast.parse(code)):
        match node:
            case ast.Tuple([ast.Constant(str(meaning)), ast.Constant(str(unit))]):
                if "meanings=" in code:
                    yield from (meaning, unit)
            case ast.keyword("presets", ast.Dict(keys)):
                yield from (str(key.value) for key in keys if isinstance(key, ast.Constant))


def has_words(text: str) -> bool:
    return bool(re.search("[a-z]{2}", text))


def home_of(module: Path) -> str:
    """The name of the PO file that has a module's sentences."""
    if module.name == "browser.py":
        return "browser"
    if "display" in module.parts or module.name == "ledger.py":
        return "panel"
    return "coursework" if "coursework" in module.parts else "checks"


@cache
def sentences() -> dict[str, list[str]]:
    """What the package says, by PO file. A sentence that two share stands only in the first."""
    found = {"checks": [*in_keys()], "coursework": [*on_sheets()], "panel": []}
    found["browser"] = list(browser_words.WORDS.values())
    for path in sorted(PACKAGE.rglob("*.py")):
        found[home_of(path.relative_to(PACKAGE))] += said_in(path)
    found["panel"] += filter(has_words, in_models())
    homes: dict[str, str] = {}
    for name, texts in found.items():
        for text in texts:
            homes.setdefault(text, name)
    return {name: [text for text, home in homes.items() if home == name] for name in found}


def sentence_faults(catalogue: polib.POFile, wanted: list[str]) -> Iterator[str]:
    translated = {entry.msgid: entry.msgstr for entry in catalogue.translated_entries()}
    for english in wanted:
        if english in translated:
            found = differences(english, translated[english], FIXED_IN_SENTENCES)
            yield from (f"{english[:40]!r} {fault}" for fault in found)
        else:
            yield f"{english!r} is missing"
    for entry in catalogue:
        if entry.msgid not in wanted and not entry.obsolete:
            yield f"{entry.msgid[:40]!r} is gone: delete its entry"


def can_spell() -> bool:
    command = ["hunspell", "-d", "id_ID", "-l", "/dev/null"]
    return (
        bool(shutil.which("hunspell"))
        and not subprocess.run(command, capture_output=True).returncode
    )


def unknown(words: set[str]) -> set[str]:
    listed = set((FOLDER / "words.txt").read_text(encoding="utf-8").split())
    command, text = ["hunspell", "-d", "id_ID", "-i", "utf-8", "-l"], "\n".join(words)
    found = subprocess.run(command, input=text, capture_output=True, check=True, encoding="utf-8")
    return {word for word in found.stdout.split() if word.lower() not in listed}


def english_of(catalogue: polib.POFile) -> str:
    return " ".join(entry.msgid for entry in catalogue)


def misspelt(catalogue: polib.POFile, english: str) -> list[str]:
    """Words in neither dictionary. Names, and English in italics, may come from `english`."""
    prose = take_apart("\n\n".join(entry.msgstr for entry in catalogue), "id", FIXED_IN_SENTENCES)[
        1
    ]
    borrowed = set(re.findall(WORD, english.replace("\\n", " ").lower()))
    parts = re.split(r"\*([^*\n]+)\*", prose.replace("**", ""))  # upright and italic in turn
    words = {
        word
        for k, part in enumerate(parts)
        for word in re.findall(WORD, part)
        if len(word) > 1 and not (word.lower() in borrowed and (k % 2 or not word.islower()))
    }
    doubtful = unknown(words)
    # The dictionary lacks many regular forms with these endings.
    stems = {word: re.sub("(?<=...)(nya)?(lah|kah)?$", "", word) for word in doubtful}
    wrong = unknown(set(stems.values()))
    return sorted(word for word, stem in stems.items() if stem in wrong)


def main() -> int:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("lessons", nargs="*")
    parser.add_argument("--update", action="store_true")
    options, spelling, lines = parser.parse_args(), can_spell(), []
    lessons = notebooks_in(ROOT / "notebooks")
    for start in options.lessons:
        if not any(lesson.name.startswith(start) for lesson in lessons):
            parser.error(f"No lesson's name starts with '{start}'.")
    for lesson in (p for p in lessons if p.name.startswith(tuple(options.lessons or [""]))):
        catalogue, cells = catalogue_of(lesson), markdown_cells(lesson)
        if options.update:
            catalogue[:] = updated(catalogue, cells) + unused(catalogue, cells)
            catalogue.save(newline="\n")
        lines += [f"{lesson.stem}.po: {fault}" for fault in faults(catalogue, cells)]
        if spelling and (words := misspelt(catalogue, lesson.read_text(encoding="utf-8"))):
            lines.append(f"{lesson.stem}.po: {MISSPELT} {' '.join(words)}")
    if not options.lessons:
        for name, wanted in sentences().items():
            catalogue = catalogue_of(Path(name))
            if options.update:
                catalogue += [polib.POEntry(msgid=x) for x in wanted if not catalogue.find(x)]
                catalogue.save(newline="\n")
            lines += [f"{name}.po: {fault}" for fault in sentence_faults(catalogue, wanted)]
            if spelling and (words := misspelt(catalogue, english_of(catalogue))):
                lines.append(f"{name}.po: {MISSPELT} {' '.join(words)}")
    print("\n".join(lines) or "Nothing needs translating.")
    if not spelling:
        print("Spelling was not checked. On Debian, install hunspell and hunspell-id.")
    return bool(lines)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except ModelError as error:
        sys.exit(str(error))
