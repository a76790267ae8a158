"""Run inside Pyodide: write byte code for each module that the lessons' first cells load."""

import json
import marshal
import sys
import zipfile
from importlib import import_module
from importlib.util import MAGIC_NUMBER, source_hash
from pathlib import Path

STANDARD_LIBRARY = "/lib/python312.zip"
UNCHECKED = (1).to_bytes(4, "little")  # the flag that spares reading the source (PEP 552)


def write_byte_code(source: bytes, name: str) -> None:
    code = compile(source, name, "exec", dont_inherit=True)
    target = Path(f"/built/compiled{name}c")
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(MAGIC_NUMBER + UNCHECKED + source_hash(source) + marshal.dumps(code))


import_module("piplite")
shell = import_module("pyodide_kernel").ipython_shell
sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
shell.send_comm = lambda *_: None  # there is no page to send widgets to
import_module("dengue_lab.browser").start(load_tables=None)
for cell in json.loads(Path("/built/cells.json").read_bytes()):
    shell.run_cell(cell).raise_error()
import_module("polib")

loaded = {getattr(module, "__file__", None) or "" for module in list(sys.modules.values())}
ours = Path(sys.modules["dengue_lab"].__path__[0]).rglob("*.py")
with zipfile.ZipFile(STANDARD_LIBRARY) as standard:
    for name in sorted(loaded | {str(path) for path in ours if "coursework" not in path.parts}):
        if name.endswith(".py") and name.startswith(STANDARD_LIBRARY):
            write_byte_code(standard.read(name.removeprefix(f"{STANDARD_LIBRARY}/")), name)
        elif name.endswith(".py") and Path(name).exists():  # a frozen module has no file
            write_byte_code(Path(name).read_bytes(), name)
