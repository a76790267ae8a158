"""The first cell of the browser edition imports this, to quiet two needless notices."""

import logging

from tqdm import tqdm

tqdm.monitor_interval = 0  # or else it warns that it cannot start a thread
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # "building the font cache"
