"""Run Switchyard from this folder, on a computer that has only Python.

    python launch.py                 open the window on the first sample
    python launch.py test [ARGS]     run the everyday tests; ARGS go to pytest
    python launch.py ARGS            the same as `switchyard ARGS`

The first run installs what is needed into .venv, beside this file. Nothing else on the computer changes.
"""

from __future__ import annotations

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)

PYTEST = ["-m", "pytest", "--numprocesses", "auto", "--maxprocesses", "4", "--dist", "worksteal"]
FIRST_SAMPLE = (
    "import sys; from engine import resources; from gui.startup import main;"
    "sys.exit(main([str(path) for path in resources.samples()[:1]]))"
)
QT_CHECK = (
    "import sys; from gui.shell import display; missing = display.missing_libraries('offscreen');"
    "sys.exit(display.advice(missing) if missing else 0)"
)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def succeeds(*command: str | Path, quiet: bool = False) -> bool:
    """Run a step of the installation. Its output stays off standard output, which may be wanted for JSON."""
    output = subprocess.DEVNULL if quiet else sys.stderr
    try:
        return subprocess.call([str(word) for word in command], stdout=output, stderr=output) == 0
    except OSError:
        return False


def fingerprint() -> str:
    """Changes whenever the installation must be redone: other requirements, or the folder has moved."""
    requirements = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    return hashlib.sha256(requirements + os.fsencode(ROOT)).hexdigest()


def create_environment() -> None:
    say(f"Creating a private Python environment in {ENVIRONMENT}")
    if ENVIRONMENT.exists() and any(ENVIRONMENT.iterdir()) and not (ENVIRONMENT / "pyvenv.cfg").exists():
        sys.exit(f"{ENVIRONMENT} is not a Python environment, so it is left alone. Rename it and try again.")
    if not succeeds(sys.executable, "-m", "venv", "--clear", ENVIRONMENT):
        sys.exit(
            f"The environment could not be created. Check that you may write to {ROOT}.\n"
            "On Debian or Ubuntu, Python also needs:  sudo apt-get install python3-venv"
        )


def install(extra: str) -> None:
    """Make sure that the program and, if named, an extra set of packages are installed."""
    stamp, wanted = ENVIRONMENT / "switchyard-installed.txt", fingerprint()
    done = stamp.read_text(encoding="utf-8").split() if stamp.is_file() else []
    if done[:1] != [wanted] or not succeeds(PYTHON, "-c", "", quiet=True):
        done = []
    if done and (not extra or extra in done):
        return
    if not succeeds(PYTHON, "-m", "pip", "--version", quiet=True):
        create_environment()
    say("Installing what Switchyard needs. This takes a few minutes and an internet connection, once.")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--only-binary", ":all:"]
    pip += ["--editable", f"{ROOT}[{extra}]" if extra else str(ROOT)]
    if not succeeds(*pip, "--constraint", ROOT / "constraints.txt"):
        say("The tested versions could not be installed, as happens on a newer Python. Trying the latest instead.")
        if not succeeds(*pip):
            sys.exit(
                "The installation failed; pip's reason is above. Check the internet connection and the free disk "
                "space, and try again. If this Python is very new, try the release before it. On Windows, a path may "
                "have been too long: move this folder nearer to the top of its drive."
            )
    stamp.write_text(" ".join([*(done or [wanted]), extra]), encoding="utf-8")


def hand_over(arguments: list[str]) -> int:
    """Become the environment's Python, so that Ctrl+C and the exit status are its own."""
    command = [str(PYTHON), *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Windows has no exec; the child gets Ctrl+C as well.
    return subprocess.call(command)


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        oldest, found = (".".join(map(str, version[:2])) for version in (OLDEST_PYTHON, sys.version_info))
        sys.exit(f"Switchyard needs Python {oldest} or newer, and this is {found}. Install one from python.org.")
    if sys.maxsize < 2**32:
        sys.exit("Switchyard needs a 64-bit Python, and this one is 32-bit. Install one from python.org.")
    testing = arguments[:1] == ["test"]
    install("test" if testing else "")
    if not testing:
        # -P keeps a folder named engine or gui in the working directory from being imported.
        return hand_over(["-P", "-m", "gui", *arguments] if arguments else ["-P", "-c", FIRST_SAMPLE])
    os.chdir(ROOT)
    return hand_over([*PYTEST, *arguments[1:]]) if succeeds(PYTHON, "-c", QT_CHECK) else 1


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("Stopped. Run the same command again to carry on.")
    except OSError as error:
        sys.exit(f"Switchyard could not start: {error}")
