"""Print Binder's Dockerfile without building it, and check its text.

repo2docker exits with 0 even when it has misread the configuration, so only the text tells.
"""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def main() -> None:
    options = ["--no-build", "--user-id", "1000", "--user-name", "jovyan", str(ROOT)]
    command = [sys.executable, "-m", "repo2docker", *options]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    text = result.stdout + result.stderr
    environment = (ROOT / "binder/environment.yml").read_text()
    version = re.findall(r"python\D+(3\.\d+)", environment)[0]
    wanted = {
        f"Python {version}": rf"COPY .*py-2d{version.replace('.', '-2e')}-2d.*environment\.lock",
        "the environment file": r'env update .*--file "binder/environment\.yml"',
        "postBuild": r"RUN \./binder/postBuild",
    }
    missing = [name for name, pattern in wanted.items() if not re.search(pattern, text)]
    if result.returncode or missing:
        sys.exit(f"{text}\nBinder's Dockerfile lacks: {', '.join(missing)}")
    print(f"Binder's Dockerfile has {', '.join(wanted)}.")


if __name__ == "__main__":
    main()
