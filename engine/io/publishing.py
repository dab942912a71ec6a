"""Writing a result or findings in the form that the file's name asks for. Each writer loads only when it is used."""

from pathlib import Path

from engine.result import Result
from engine.studies.study import Findings

BRIEF_SUFFIX = ".pdf"


def is_brief(path: Path) -> bool:
    return path.suffix.lower() == BRIEF_SUFFIX


def publish(subject: Result | Findings, path: Path) -> None:
    """A brief if the name ends in .pdf, and otherwise an Excel report."""
    if is_brief(path):
        from engine.io.brief.writing import write_brief

        write_brief(subject, path)
        return
    from engine.io.report.writing import write_findings, write_report

    if isinstance(subject, Findings):
        write_findings(subject, path)
    else:
        write_report(subject, path)
