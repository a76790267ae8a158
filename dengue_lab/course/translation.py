"""A lesson in another language: its Markdown cells come from a gettext PO file."""

from pathlib import Path
from typing import Any

import polib


def read_catalogue(path: Path) -> dict[str, str]:
    """Each English text with its translation. Entries marked as doubtful are left out."""
    if not path.exists():
        return {}
    entries = polib.pofile(path.read_text(encoding="utf-8")).translated_entries()
    return {entry.msgid: entry.msgstr for entry in entries}


def translate(cell: dict[str, Any], catalogue: dict[str, str]) -> dict[str, Any]:
    """A cell whose English has changed stays in English, since its translation may now be false."""
    english = "".join(cell["source"])
    if cell["cell_type"] != "markdown" or english not in catalogue:
        return cell
    return cell | {"source": catalogue[english].splitlines(keepends=True)}
