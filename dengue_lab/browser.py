"""The cell that the browser edition adds to each lesson imports this."""

import logging
from typing import Any

from IPython.core.getipython import get_ipython
from tqdm import tqdm

tqdm.monitor_interval = 0  # or else it warns that it cannot start a thread
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # "building the font cache"


def _advise(result: Any) -> None:
    error = result.error_in_exec
    if isinstance(error, ModuleNotFoundError) and error.name in ("pandas", "openpyxl"):
        print("This lesson has not loaded that. Run a cell with: %pip install pandas openpyxl")


if shell := get_ipython():
    shell.events.register("post_run_cell", _advise)
