"""Write docs/errata.md from the ledgers in the executed lessons.

python tools/errata.py
"""

import sys
from pathlib import Path

import nbformat

from dengue_lab.course.editions import notebooks_in
from dengue_lab.course.ledger import DIFFERS, HEADER, UNCHECKED, read_ledger
from dengue_lab.formulas.printing.markdown import table

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "errata.md"
INTRODUCTION = """# Errata

Every place where a paper and our results differ, and every claim that our copy does not let us
check. Our copies of the first five are scans, so a few slips may be the scanner's. Each lesson
shows the computation, the cause, and what still stands.

`python tools/errata.py` writes this page from the lessons' ledgers.
"""


def section(path: Path) -> str:
    notebook = nbformat.read(path, as_version=4)
    ledgers = [cell for cell in notebook.cells if cell.source == "ledger"]
    if not ledgers:
        return ""
    ledger = read_ledger(ledgers[-1].outputs[0].data["text/markdown"])
    if ledger is None:
        sys.exit(f"{path.name} shows no ledger. Run tools/execute.py on it.")
    authors, rows = ledger
    rows = [row for row in rows if row.verdict.strip("*") in (DIFFERS, UNCHECKED)]
    link = f"[lesson {int(path.name[:2])}](../{path.relative_to(ROOT).as_posix()})"
    return f"\n## {authors}\n\nShown in {link}.\n\n{table(HEADER, rows)}\n"


def page() -> str:
    return INTRODUCTION + "".join(map(section, notebooks_in(ROOT / "notebooks")))


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
