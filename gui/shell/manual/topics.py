"""Which part of the manual is about what is in view."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from engine.resources import manual
from engine.studies import STUDIES
from gui.shell.manual.pages import page_at
from gui.shell.navigator import MAP, RESULTS
from gui.shell.workspace import Workspace

START = "tutorial.md"
PAGES = {MAP: "editing.md#build-on-the-map", RESULTS: "window.md#results", "variants": "variants.md"}
TABS = {
    "(summary)": "summary.md",
    "(long run)": "year.md#reading-the-result",
    "(map)": "window.md#results",
    "(tables)": "exploring.md#totals-and-pivot-tables",
}
CLEARING_CHARTS = dict.fromkeys(("outages", "congestion", "transfers", "reserves"), "outages.md#the-charts")
ANALYSES = {
    "business_case": "business-case.md#read-the-answer",
    "explain_price": "explaining.md#a-price",
    "explain_unit": "explaining.md#a-unit",
    "what_if_unit": "explaining.md#what-if-not",
    "size_and_site": "business-case.md#size-and-site",
    "train_value": "many-solves.md#what-does-the-train-save",
    "outages": "outages.md#which-outages-hurt-most",
    "typical_days": "quicker-years.md#typical-days",
    "explain_journey": "explaining.md#a-journey",
    "what_if_journey": "explaining.md#what-if-not",
}
DIALOGS = {
    "ProfileDialog": "editing.md#give-the-case-more-periods",
    "VariantDialog": "variants.md#make-a-variant-in-the-window",
    "KeptRunsDialog": "window.md#kept-runs",
    "SweepDialog": "many-solves.md#sweeps",
    "CompareDialog": "many-solves.md#comparing-runs",
    "SeriesDialog": "series.md",
    "NodesDialog": "business-case.md#start-from-price-files",
    "TracksDialog": "business-case.md#start-from-price-files",
    "MatchDialog": "workbook.md#your-own-names",
}
"""By the name of the class, as some of them load the chart libraries."""


def spot_of(topic: str) -> tuple[Path, str]:
    """The file and the anchor of a topic, such as `window.md#results`."""
    name, _, anchor = topic.partition("#")
    return (manual() / "docs" / name).resolve(), anchor


def study_page(study: str) -> str:
    return "model.md" if study == "clearing" else f"studies/{study}.md"


def sheet_topic(study: str, sheet: str) -> str:
    """The reference gives a sheet under the first study that has it, and again where another's differs."""
    anchors, is_own = list[str](), False
    for passage in page_at(spot_of("workbook.md")[0]).passages:
        if passage.level == 2:
            is_own = passage.heading.startswith(f"Study {study}:")
        elif passage.heading == sheet:
            anchors.insert(0 if is_own else len(anchors), passage.anchor)
    return f"workbook.md#{anchors[0]}" if anchors else "workbook.md"


def topic_in_view(workspace: Workspace, study: str | None, dialog: QWidget | None = None) -> str:
    """`study` is that of the open case, if there is one."""
    if topic := DIALOGS.get(type(dialog).__name__):
        return topic
    if study is None:
        return START
    if dialog and (topic := _analysis_topic(study, dialog.windowTitle())):
        return topic
    if workspace.current == RESULTS and (results := workspace.results):
        if findings := results.current_findings():
            return _analysis_topic(findings.case.study, findings.title) or "many-solves.md"
        if results.why.isVisible():
            return "explaining.md"
        if result := results.current_result():
            tab = results.run_view.current_tab
            charts = CLEARING_CHARTS if result.study == "clearing" else {}
            return TABS.get(tab) or charts.get(tab) or study_page(result.study)
    return PAGES.get(workspace.current) or sheet_topic(study, workspace.current)


def _analysis_topic(study: str, title: str) -> str:
    names = [analysis.name for analysis in STUDIES[study].analyses if title.startswith(analysis.title)]
    return ANALYSES.get(names[0], study_page(study)) if names else ""
