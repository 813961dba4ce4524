"""Set up and start Tailcore with nothing but Python 3.11 or later.

python run.py [OPTIONS]        the dashboard, or any `tailcore` command
python run.py test [OPTIONS]   the tests; options go to pytest
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extra: str) -> None:
    """Install into `.venv`, unless this list of dependencies is there already."""
    lists = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    digest = hashlib.sha256(lists + os.fsencode(ROOT)).hexdigest()
    stamp = VENV / f"installed-{extra or 'app'}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == digest:
        return
    print("Installing Tailcore into .venv. This takes a few minutes, once.", file=sys.stderr, flush=True)
    if not PYTHON.exists() or not any(VENV.glob("installed-*")):
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    target = f".[{extra}]" if extra else "."
    pip = [
        str(PYTHON),
        "-m",
        "pip",
        "install",
        "--quiet",
        "--disable-pip-version-check",
        "--editable",
        target,
    ]
    subprocess.run(pip, cwd=ROOT, check=True, stdout=sys.stderr)
    subprocess.run([str(PYTHON), "-m", "tailcore.analyses.warm_up"], cwd=ROOT, check=True)
    stamp.write_text(digest)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what an older Python would run
        sys.exit("Tailcore needs Python 3.11 or later.")
    testing = arguments[:1] == ["test"]
    try:
        install("test" if testing else "")
    except (subprocess.CalledProcessError, OSError) as error:
        sys.exit(f"Set-up failed: {error}\nCheck the messages above and your connection, then run this again.")
    if testing:
        command = [
            str(PYTHON),
            "-m",
            "pytest",
            "-n",
            "auto",
            "--maxprocesses=4",
            "--dist=worksteal",
            *arguments[1:],
        ]
    else:
        command = [str(PYTHON), "-m", "tailcore", *arguments]
    if testing:
        os.chdir(ROOT)
    if os.name != "nt":
        os.execv(command[0], command)  # so that a signal to this process reaches the server
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
