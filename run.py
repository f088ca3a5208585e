"""Run xlhydro from this folder, setting up a private Python environment on first use.

python run.py calc "=NORMAL_DEPTH(10,0.014,0.0004,4,2)"    any xlhydro command
python run.py test                                         the tests; pytest's options may follow
python run.py lint                                         ruff, mypy and the import rules
python run.py generate                                     rebuild the templates and the generated pages
python run.py benchmark                                    speed beside other libraries
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(SCRIPTS / ("python.exe" if os.name == "nt" else "python"))
EXTRAS = {"test": "[test]", "benchmark": "[test]", "generate": "", "lint": "[test,lint]"}
IN_PARALLEL = ["--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile", "--no-loadscope-reorder"]


def set_up(extras: str) -> None:
    """Install what is needed, unless it was installed for this same pyproject.toml in this same folder."""
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed{extras}"
    if Path(PYTHON).exists() and stamp.exists() and stamp.read_text() == state:
        return
    print(f"Setting up {ENVIRONMENT}; this takes a minute, once.", file=sys.stderr)
    if not Path(PYTHON).exists() or subprocess.run([PYTHON, "-c", "import pip"], capture_output=True).returncode:
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    install = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", f".{extras}"]
    done = subprocess.run(install, cwd=ROOT, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}\nSet-up failed; it needs a connection to the internet.")
    stamp.write_text(state)


def main(args: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("xlhydro needs Python 3.11 or later.")
    command, rest = (args[0], args[1:]) if args else ("--help", [])
    set_up(EXTRAS.get(command, ""))
    if command not in EXTRAS:
        return subprocess.call([PYTHON, "-m", "xlhydro", command, *rest])
    steps = {
        "test": [[PYTHON, "-m", "pytest", "-q", *IN_PARALLEL, *rest]],
        "benchmark": [[PYTHON, "-m", "tests.benchmarks", *rest]],
        "generate": [[PYTHON, "-m", "xlhydro.workbooks"], [PYTHON, "-m", "tools"]],
        "lint": [
            [PYTHON, "-m", "ruff", "check"],
            [PYTHON, "-m", "ruff", "format", "--check"],
            [PYTHON, "-m", "mypy"],
            [str(SCRIPTS / "lint-imports")],
        ],
    }
    return max(subprocess.call(step, cwd=ROOT) for step in steps[command])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
