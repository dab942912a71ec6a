"""The terminal: streams that cannot fail, strict JSON, progress and Ctrl+C."""

import codecs
import io
import json
import math
import os
import signal
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from typing import Any, TextIO

from engine.cli.outcome import CommandOutput
from engine.control import Control, Progress
from engine.parallel.streams import supply_streams
from engine.version import __version__

_SECONDS_BETWEEN_LINES = 1.0
_SIGNS = str.maketrans({"→": "->", "…": "...", "±": "+/-", "²": "^2", "³": "^3", "€": "EUR", "£": "GBP"})


def prepare() -> None:
    """Make printing safe where a code page lacks a character, and in a windowed program that has no streams."""
    supply_streams()
    codecs.register_error("switchyard", _spelt)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="switchyard")


def _spelt(error: UnicodeError) -> tuple[str, int]:
    """A sign in plain characters, and a letter as its number, by which two names can still be told apart."""
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end].translate(_SIGNS)
    return lacking.encode("ascii", "backslashreplace").decode(), error.end


@contextmanager
def stdout_reserved() -> Iterator[None]:
    """Send to standard error whatever a library, a solver's C code or a child process prints meanwhile."""
    with ExitStack() as stack:
        with suppress(OSError):  # A descriptor may have been closed.
            saved = os.dup(1)
            stack.callback(os.close, saved)
            stack.callback(os.dup2, saved, 1)
            os.dup2(2, 1)
        stack.enter_context(redirect_stdout(sys.stderr))
        yield


def _write(stream: TextIO, text: str) -> None:
    try:
        print(text, file=stream, flush=True)
    except OSError:
        # The reader has gone, as after `| head`. Python's own flush at exit must find somewhere to write.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say(text: str) -> None:
    _write(sys.stderr, text)


def show(outcome: CommandOutput, as_json: bool) -> None:
    for note in outcome.notes:
        say(note)
    if as_json:
        _write(sys.stdout, json.dumps(plain(outcome.data), allow_nan=False, default=str))
    elif outcome.lines:
        _write(sys.stdout, "\n".join(outcome.lines))


def plain(value: Any) -> Any:
    """A value in JSON's own types, with null for NaN and infinity."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def describe_fault(error: Exception) -> str:
    """A message for a fault of the program's own. The traceback goes to a file."""
    message = f"Switchyard {__version__} met a fault of its own ({type(error).__name__}: {error})."
    with (
        suppress(OSError),
        tempfile.NamedTemporaryFile("w", encoding="utf-8", prefix="switchyard-", suffix=".log", delete=False) as log,
    ):
        traceback.print_exception(error, file=log)
        message += f" The details for a bug report are in {log.name}."
    return message


def progress_line(progress: Progress) -> str:
    parts = [f"{progress.done} of {progress.total}"] if progress.total and progress.done is not None else []
    for label, value, form in (
        ("best", progress.best, ",.2f"),
        ("bound", progress.bound, ",.2f"),
        ("gap", progress.gap, ".3%"),
    ):
        if value is not None and math.isfinite(value):
            parts.append(f"{label} {value:{form}}")
    return f"{progress.phase}: {', '.join(parts)}" if parts else progress.phase


class _ProgressPrinter:
    """Prints each new phase and the last of many solves at once, and other changes about once a second."""

    def __init__(self) -> None:
        self._started = self._printed = time.monotonic()
        self._phase = self._line = ""

    def __call__(self, progress: Progress) -> None:
        now, line = time.monotonic(), progress_line(progress)
        urgent = progress.phase != self._phase or (progress.total and progress.done == progress.total)
        if line != self._line and (urgent or now - self._printed >= _SECONDS_BETWEEN_LINES):
            self._phase, self._line, self._printed = progress.phase, line, now
            say(f"[{now - self._started:6.1f} s] {line}")


@contextmanager
def watching(scheduler: str | None = None) -> Iterator[Control]:
    """A Control that prints progress. The first Ctrl+C cancels the work; a second one ends the program."""
    stop = threading.Event()

    def interrupt(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()
        with suppress(OSError):  # Not through sys.stderr, which the signal may have caught in mid-write.
            os.write(2, b"\nStopping; the best result so far is kept. Press Ctrl+C again to quit without it.\n")

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, interrupt))
        yield Control(_ProgressPrinter(), stop.is_set, scheduler=scheduler)
