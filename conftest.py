"""Every test runs without the real case counts, as the committed lessons were run.

Only tests/test_real_data.py uses them, from the folder that DENGUE_LAB_DATA named.
"""

import os
from pathlib import Path

os.environ.setdefault("DENGUE_LAB_REAL_DATA", os.environ.get("DENGUE_LAB_DATA", ""))
os.environ["DENGUE_LAB_DATA"] = str(Path(__file__).parent / "no-data")
