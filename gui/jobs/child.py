"""The far end of a `gui.jobs.worker.Job`: what runs in the child process. It imports no Qt."""

import threading
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection

from engine.case.problems import CaseError, Problem
from engine.control import Control


def serve(pipe: Connection) -> None:
    """Say `ready`, receive one task, run it, and send `(kind, value)` messages until `finished` or `failed`."""
    stop, heard, sending = threading.Event(), threading.Event(), threading.Lock()

    def send(kind: str, value: object = None) -> None:
        with sending, suppress(OSError):
            pipe.send((kind, value))

    def cancelled() -> bool:
        if stop.is_set() and not heard.is_set():
            heard.set()
            send("heard")
        return stop.is_set()

    try:
        send("ready")
        function, arguments, scheduler = pipe.recv()
        threading.Thread(target=_listen, args=(pipe, stop), daemon=True).start()
        control = Control(lambda step: send("progress", step), cancelled, lambda run: send("schedule", run), scheduler)
        send("finished", function(*arguments, control))
    except CaseError as error:
        send("failed", error.problems)
    except MemoryError:
        send("failed", [Problem("The computer ran out of memory. Try fewer periods or scenarios.")])
    except Exception as error:
        traceback.print_exc()
        send("failed", [unexpected(error)])


def unexpected(error: BaseException) -> Problem:
    return Problem(f"Switchyard met a fault of its own ({type(error).__name__}: {error}). Your case is unchanged.")


def _listen(pipe: Connection, stop: threading.Event) -> None:
    """Any message means stop."""
    with suppress(EOFError, OSError):
        while True:
            pipe.recv()
            stop.set()
