"""What holds for every test, how the lessons are collected, and the option --lesson.

Every test runs without the real case counts, as the committed lessons were run. Only
tests/lessons/real_data.py uses them, from the folder that DENGUE_LAB_DATA named.
Every test also runs with a fifth of the usual bound on algebra, so that none relies on its edge.
"""

import gc
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent
LESSON_CHECKS = ["notebooks", "tests/lessons", "tests/course", "tests/project"]

# A lesson's kernel starts in the lesson's folder, so it needs the whole path.
real_data = os.environ.get("DENGUE_LAB_DATA", "")
if real_data:
    real_data = str(Path(real_data).expanduser().resolve())
os.environ.setdefault("DENGUE_LAB_REAL_DATA", real_data)
os.environ["DENGUE_LAB_DATA"] = str(ROOT / "no-data")

# Our matrices are small, so further threads would only spin. NumPy reads this as it is imported,
# which is why the functions below import the package themselves.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# SymPy makes many small objects. Looking for garbage among them less often saves time.
gc.set_threshold(50_000)


def pytest_addoption(parser):
    parser.addoption("--lesson", type=int, metavar="N", help="run only the checks of lesson N")


def pytest_configure(config):
    from support import LESSONS

    from dengue_lab.formulas.algebra import effort

    effort.MOST_WORK //= 5
    numbers = [int(path.name[:2]) for path in LESSONS]
    if config.option.lesson not in [None, *numbers]:
        raise pytest.UsageError(
            f"There is no lesson {config.option.lesson}. Choose from {numbers}."
        )
    if config.option.lesson is not None and not config.option.file_or_dir:
        config.args = [str(ROOT / folder) for folder in LESSON_CHECKS]  # no need to read the rest


@pytest.fixture(autouse=True)
def english():
    """Every test starts in English, and leaves its language to no other."""
    from dengue_lab.words import speaking

    with speaking("en"):
        yield


@pytest.hookimpl(wrapper=True)
def pytest_collect_file(file_path, parent):
    from lessons.in_kernel import CheckedLesson
    from support import LESSONS

    collectors = yield
    if collectors and file_path.resolve() in LESSONS:  # in place of nbval's own collector
        return [CheckedLesson.from_parent(parent, path=file_path)]
    return collectors


def pytest_collection_modifyitems(config, items):
    lesson = config.option.lesson
    if lesson is not None:
        config.hook.pytest_deselected(items=[item for item in items if not checks(item, lesson)])
        items[:] = [item for item in items if checks(item, lesson)]


def checks(item, lesson):
    """Whether a test checks this lesson: by its file, by its mark, or by a parameter."""
    from support import lesson_path

    path = lesson_path(lesson)
    if item.path.name in (path.name, f"test_lesson_{lesson}.py"):
        return True
    if item.get_closest_marker("all_lessons"):
        return True
    parameters = item.callspec.params if hasattr(item, "callspec") else {}
    if path in [value for value in parameters.values() if isinstance(value, Path)]:
        return True
    exercise = parameters.get("number", parameters.get("name"))  # such as "2.1"
    return isinstance(exercise, str) and exercise.startswith(f"{lesson}.")
