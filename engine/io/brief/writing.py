"""Writing a brief to its file."""

import io
import threading
from pathlib import Path

from engine.files.disk import write_atomically
from engine.io.brief.composing import brief_of
from engine.io.brief.pages import draw_brief
from engine.result import Result
from engine.studies.study import Findings

_ONE_AT_A_TIME = threading.Lock()
"""ReportLab's fonts cannot serve two documents at once."""


def write_brief(subject: Result | Findings, path: Path) -> None:
    """File trouble raises CaseError, and leaves any old file whole."""
    brief, content = brief_of(subject), io.BytesIO()
    with _ONE_AT_A_TIME:
        draw_brief(brief, content)
    write_atomically(path, content.getvalue())
