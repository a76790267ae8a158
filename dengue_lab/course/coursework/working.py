"""The lines of a lesson that some code needs, so that it can run away from the lesson.

A sheet takes its model from the lesson, and a worked answer takes the lesson's working. We follow
names backwards: for each name that the code reads, we take the last statement that set it, and
then what that statement reads. This is a backward slice. It sees `x = ...` and `x[i] = ...`, but
not `x.append(...)`; the tests run every slice that a sheet uses.
"""

import ast
import symtable
import tokenize
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from io import StringIO


@dataclass(frozen=True, eq=False)
class CodeStatement:
    """One statement at the top level of a cell."""

    text: str
    sets: frozenset[str]
    reads: frozenset[str]


def statements_in(code: str) -> list[CodeStatement]:
    lines = code.splitlines()
    found = []
    for node in ast.parse(code).body:
        text = "\n".join(lines[node.lineno - 1 : node.end_lineno])
        scope = symtable.symtable(text, "<lesson>", "exec")
        names = scope.get_symbols()
        sets = {name.get_name() for name in names if name.is_assigned() or name.is_imported()}
        reads = set(_globals_read(scope))
        if isinstance(node, ast.AugAssign):
            reads |= sets
        elif isinstance(node, ast.For):
            first_round = f"{ast.unparse(node.target)} = {ast.unparse(node.iter)}"
            body = [ast.unparse(line) for line in node.body]
            reads = read_by(statements_in("\n".join([first_round, *body])))
        if not isinstance(node, ast.FunctionDef):
            sets |= set(_filled_in(node))
        found.append(CodeStatement(text, frozenset(sets), frozenset(reads)))
    return found


def _globals_read(scope: symtable.SymbolTable) -> Iterator[str]:
    for name in scope.get_symbols():
        if name.is_referenced() and name.is_global():
            yield name.get_name()
    for inner in scope.get_children():
        yield from _globals_read(inner)


def _filled_in(node: ast.AST) -> Iterator[str]:
    """Each x in `x[i] = ...`."""
    for part in ast.walk(node):
        if isinstance(part, ast.Subscript) and isinstance(part.ctx, ast.Store):
            if isinstance(part.value, ast.Name):
                yield part.value.id


def read_by(statements: Sequence[CodeStatement]) -> set[str]:
    """The names that must exist before these statements run."""
    names: set[str] = set()
    for statement in reversed(statements):
        names = (names - statement.sets) | statement.reads
    return names


def needed_for(names: Iterable[str], lesson: Sequence[CodeStatement]) -> list[CodeStatement]:
    """The statements of the lesson that give these names their last values, in order."""
    wanted, needed = set(names), []
    for statement in reversed(lesson):
        if statement.sets & wanted:
            wanted = (wanted - statement.sets) | statement.reads
            needed.append(statement)
    return needed[::-1]


def comments_in(code: str) -> dict[int, str]:
    """The words of each comment, by the index of its line."""
    tokens = tokenize.generate_tokens(StringIO(code).readline)
    comments = [token for token in tokens if token.type == tokenize.COMMENT]
    return {one.start[0] - 1: words for one in comments if (words := one.string.strip("# "))}


def as_code(statements: Iterable[CodeStatement]) -> str:
    """With a blank line around each statement of several lines."""
    texts = [f"\n{s.text}\n" if "\n" in s.text else s.text for s in statements]
    return "\n".join(texts).replace("\n\n\n", "\n\n").strip("\n")
