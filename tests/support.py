import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
LESSONS = sorted(
    path for path in (ROOT / "notebooks").rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts
)


def need(present, reason):
    """Skip on a student's machine; fail in CI, which installs everything."""
    if not present:
        (pytest.fail if os.environ.get("DENGUE_LAB_REQUIRE_ALL") else pytest.skip)(reason)
