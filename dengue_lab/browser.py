"""The Python side of the browser edition. Its kernel calls `start` before any cell runs.

Copies saved from earlier releases have a cell that imports this module, so it keeps its name.
"""

import ast
import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

from IPython.core.getipython import get_ipython
from tqdm import tqdm

from .course.editions import USES_PANDAS
from .words import say

_FOR_A_PANEL = ("dengue_lab.display.explorer.panel", "matplotlib.backends.backend_agg")
_FOR_TABLES = ("openpyxl", "pandas")
_OURS = ("dengue_lab", "ipywidgets", "matplotlib", "numpy", "pandas", "scipy", "sympy")


class _Tables:
    """pandas is a large download, so it comes only when a cell needs it."""

    def __init__(self, load: Callable[[], Awaitable[None]]) -> None:
        self.load = load
        self.was_missed = False

    async def before_cell(self, lines: list[str]) -> list[str]:
        code = "".join(lines)
        # What %pip installs may need pandas, which it would fetch from elsewhere.
        if self.was_missed or USES_PANDAS.search(code) or "openpyxl" in code or "%pip" in code:
            self.was_missed = False
            with suppress(Exception):  # if the cell does need it, `explain` says so
                await self.load()
        return lines

    def explain(self, shell: Any, kind: Any, error: Any, trace: Any, tb_offset: Any = None) -> None:
        if error.name not in _FOR_TABLES:
            shell.showtraceback((kind, error, trace), tb_offset=tb_offset)
            return
        self.was_missed = True
        advice = say(
            "This cell needs pandas, which has not loaded yet. Run the cell again. "
            "The first time, that takes a network."
        )
        shell._showtraceback(kind, error, [advice])  # noqa: SLF001


def start(load_tables: Callable[[], Awaitable[None]]) -> None:
    tqdm.monitor_interval = 0  # or else it warns that it cannot start a thread
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    shell: Any = get_ipython()
    tables = _Tables(load_tables)
    shell.kernel.lite_transform_manager.cleanup_transforms.append(tables.before_cell)
    shell.set_custom_exc((ModuleNotFoundError,), lambda *how, **more: tables.explain(*how, **more))
    for name in _FOR_A_PANEL:
        import_module(name)


def import_ahead(code: str) -> None:
    """Load the libraries that a cell imports, while the student reads. None of it is run."""
    try:
        statements = ast.parse(code).body
    except (SyntaxError, ValueError):
        return
    names = []
    for statement in statements:
        if isinstance(statement, ast.Import):
            names += [alias.name for alias in statement.names]
        elif isinstance(statement, ast.ImportFrom) and statement.module:
            names += [f"{statement.module}.{alias.name}" for alias in statement.names]
    for name in names:
        if name.partition(".")[0] in _OURS:
            with suppress(ImportError):  # the last part of the name may be a function
                import_module(name)
