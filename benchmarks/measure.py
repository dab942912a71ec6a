"""Time a whole process, with its children, and watch its memory. Any benchmark can use this."""

import os
import platform
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[1]
SAMPLE_S = 0.05


@dataclass(frozen=True)
class Measurement:
    started: float
    """Clock time, to set beside the times that the process reports."""
    seconds: float
    peak_mb: float
    """The largest sampled sum of resident memory over the process and its children."""
    exit_status: int | None
    """None if the process overran and was ended."""
    output: str
    errors: str


def measure(
    command: Sequence[str | Path], end_after_s: float, environment: Mapping[str, str] | None = None
) -> Measurement:
    """Run a command in the project's folder."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        started, clock = time.time(), time.perf_counter()
        process = subprocess.Popen(
            command, cwd=ROOT, env={**os.environ, **(environment or {})}, stdout=output, stderr=errors
        )
        family, peak = {psutil.Process(process.pid)}, 0
        try:
            while process.returncode is None and time.perf_counter() - clock < end_after_s:
                peak = max(peak, _resident(process.pid, family))
                with suppress(subprocess.TimeoutExpired):
                    process.wait(SAMPLE_S)
            seconds, exit_status = time.perf_counter() - clock, process.returncode
        finally:
            for member in family:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
            process.wait()
        texts = []
        for stream in (output, errors):
            stream.seek(0)
            texts.append(stream.read().decode("utf-8", errors="replace"))
    return Measurement(started, seconds, peak / 1e6, exit_status, *texts)


def _resident(pid: int, family: set[psutil.Process]) -> int:
    """Add new children to the family, and sum its memory."""
    with suppress(psutil.NoSuchProcess):
        family.update(psutil.Process(pid).children(recursive=True))
    total = 0
    for member in family:
        with suppress(psutil.NoSuchProcess):
            total += member.memory_info().rss
    return total


def use_cores(count: int | None) -> int:
    """Confine this process and all that it starts to some cores, where the system allows. Returns how many."""
    me = psutil.Process()
    if not hasattr(me, "cpu_affinity"):
        return os.cpu_count() or 1
    me.cpu_affinity(me.cpu_affinity()[:count])
    return len(me.cpu_affinity())


def machine() -> str:
    memory_gb = psutil.virtual_memory().total / 1e9
    return f"{platform.system()} {platform.machine()}, {memory_gb:.0f} GB, Python {platform.python_version()}"
