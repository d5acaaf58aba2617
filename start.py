"""Set damrisk up in a virtual environment of its own, then run the demo or the tests.

    python start.py demo [FOLDER]
    python start.py test [PYTEST ARGUMENTS]

It needs Python alone. The environment is .venv, or the folder that DAMRISK_VENV names.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = Path(os.environ.get("DAMRISK_VENV", ROOT / ".venv"))
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    print(f"Installing damrisk into {ENVIRONMENT}. The first time takes a few minutes.", flush=True)
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--prefer-binary"]
    if subprocess.call([*pip, "--editable", f".{extras}"], cwd=ROOT):
        sys.exit(f"pip could not install damrisk. Mend what it says, or remove {ENVIRONMENT}.")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - pip has not yet checked the version
        sys.exit("damrisk needs Python 3.11 or later.")
    if arguments[:1] == ["demo"]:
        install("")
        return subprocess.call([PYTHON, "-m", "damrisk", "demo", *(arguments[1:] or ["demo"])])
    if arguments[:1] == ["test"]:
        install("[test]")
        return subprocess.call([PYTHON, "-m", "pytest", "-n", "auto", *arguments[1:]], cwd=ROOT)
    sys.exit(__doc__)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
