"""Set up dengue-lab in .venv, then open the lessons or run the tests.

python start.py         open JupyterLab on the lessons
python start.py test    run all tests

Further arguments go to JupyterLab or to pytest.
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = VENV / "installed.txt"  # written last, so an interrupted install is noticed
OLDEST = (3, 11)


def run(*command: object) -> int:
    with subprocess.Popen([str(part) for part in command], cwd=ROOT) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:  # the child got it too, and decides whether to stop
                continue


def set_up() -> None:
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    wanted = hashlib.sha256(recipe + os.fsencode(ROOT)).hexdigest()
    if PYTHON.exists() and STAMP.exists() and STAMP.read_text() == wanted:
        return
    if not (PYTHON.exists() and STAMP.exists()):  # half a package cannot be trusted
        print("Making a fresh Python environment in .venv ...", flush=True)
        if run(sys.executable, "-m", "venv", "--clear", VENV):
            sys.exit("Could not make .venv. On Debian or Ubuntu, install python3-venv first.")
    STAMP.unlink(missing_ok=True)
    print("Installing dengue-lab. The first time, this takes a few minutes ...", flush=True)
    if run(PYTHON, "-m", "pip", "install", "-c", "constraints.txt", "-e", ".[test]"):
        sys.exit("The install did not finish. Check your connection and run this command again.")
    STAMP.write_text(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST:
        sys.exit(f"dengue-lab needs Python 3.11 or later. This is {sys.version.split()[0]}.")
    testing = arguments[:1] == ["test"]
    if arguments and not testing and (arguments[0] in ("-h", "--help") or arguments[0][:1] != "-"):
        print(__doc__)
        return 0 if arguments[0].startswith("-") else 2
    set_up()
    if testing:
        print("Running the tests ...", flush=True)
        return run(PYTHON, "-m", "pytest", "-n", "2", *arguments[1:])
    print("Opening JupyterLab. To stop it, press Ctrl+C twice here.", flush=True)
    as_root = ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    return run(PYTHON, "-m", "jupyterlab", ROOT / "notebooks", *as_root, *arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
