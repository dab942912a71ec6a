"""What goes in the brief of a result, and of an analysis' findings, and in which order."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest

import numpy as np

from engine.case.case import Case
from engine.case.problems import CaseError, Problem
from engine.io.brief import trust
from engine.io.brief.assumptions import assumptions_of, horizon_of
from engine.io.brief.charts import has_marks
from engine.io.brief.content import Brief, Charts, Facts, Figures, Prose, Section
from engine.io.brief.lettering import quoted
from engine.io.brief.tables import small_table, tables_of
from engine.plots import Plot
from engine.result import Result
from engine.studies import study_of
from engine.studies.long_run.sections import SECTIONS, long_run_of, totals_stage
from engine.studies.runs.extent import part_covered
from engine.studies.runs.single import examine
from engine.studies.study import Findings
from engine.studies.synopsis.composing import synopsis_of
from engine.studies.synopsis.declaration import Sentence, Synopsis
from engine.thinning import for_paper

_MOST_RUNS_TOLD = 4
"""Up to so many runs each have their own opening sentence and cautions."""


def brief_of(subject: Result | Findings) -> Brief:
    return _of_findings(subject) if isinstance(subject, Findings) else _of_result(subject)


def _of_result(result: Result) -> Brief:
    case, synopsis = result.case, synopsis_of(result)
    happened = " ".join(sentence.text for sentence in synopsis.happened)
    causes = [str(problem) for problem in result.problems if problem.severity != "warning"]
    warnings = trust.warnings_of({"": _warned(result, synopsis)})
    verdict, tone = trust.verdict_of(result)
    said = [happened, result.message] if result.is_whole else [result.message, happened]
    if result.solved and not result.verified:
        said = ["None can be drawn. The faults below show that the solution breaks the case's own rules or sums."]
    sections = [
        _conclusion(said if any(said) else [verdict]),
        Section("What the check found", Prose(result.violations, bullets=True), "fault", 5, 15),
        Section("What stands in the way", Prose(causes, bullets=True), "cause", 5, 20),
        _points("Limits that cost most", synopsis.limits),
        _points("What the batteries earned", synopsis.earnings),
        warnings,
        Section("Key figures", Figures(synopsis.figures), "figure", 10, 30),
        _charts_of(result),
        *map(small_table, synopsis.tables),
        assumptions_of(case, {}),
        trust.checks_of(result),
    ]
    part = part_covered(result)
    alarm = trust.NOT_VERIFIED if trust.failed_in({"": result}) else part and f"PART OF THE RUN: only {part}."
    subtitle = ", ".join(filter(None, [study_of(case).title, horizon_of(case)]))
    return Brief(case.name, subtitle, case.name, verdict + _see(warnings), tone, alarm, sections)


def _of_findings(findings: Findings) -> Brief:
    case, runs = findings.case, findings.runs
    tables = tables_of(findings.tables)
    few = {name: synopsis_of(run) for name, run in runs.items()} if len(runs) <= _MOST_RUNS_TOLD else {}
    accounts = [(name, synopsis.happened[0].text) for name, synopsis in few.items() if synopsis.happened]
    met = {name: _warned(run, few.get(name, Synopsis())) for name, run in runs.items()}
    warnings = trust.warnings_of(met or {"": _problems_in(case)})
    sections = [
        _conclusion(findings.conclusion.splitlines()),
        Section("The runs", Facts(accounts if len(runs) > 1 else []), "run", len(few), len(few)),
        warnings,
        *tables[:1],
        _charts(findings.plots),
        *tables[1:],
        assumptions_of(case, findings.assumptions),
        trust.checks_of_runs(runs),
    ]
    verdict, tone = trust.verdict_of_runs(runs)
    subtitle = f"{case.name}: {', '.join(filter(None, [study_of(case).title, horizon_of(case)]))}"
    alarm = verdict if trust.failed_in(runs) else ""
    return Brief(findings.title, subtitle, case.name, verdict + _see(warnings), tone, alarm, sections)


def _warned(result: Result, synopsis: Synopsis) -> list[Problem]:
    return [*(Problem(caution.text, severity="warning") for caution in synopsis.cautions), *result.problems]


def _problems_in(case: Case) -> list[Problem]:
    try:
        return examine(case)[1]
    except CaseError as error:
        return error.problems


def _see(warnings: Section) -> str:
    count = len(warnings.body.items)
    return "" if not count else " See the warning." if count == 1 else f" See the {count:,} warnings."


def _conclusion(paragraphs: Iterable[str]) -> Section:
    return Section("Conclusion", Prose([text for text in paragraphs if text.strip()]), "paragraph", 4, 30)


def _points(title: str, sentences: Sequence[Sentence]) -> Section:
    """Sentences with no figures of their own qualify the others, and stay however many of those are left out."""
    points = [each.text for each in sentences if each.sources]
    rest = " ".join(each.text for each in sentences if not each.sources)
    if not points:
        return Section(title, Prose([rest] if rest else []), "sentence", 1, 1)
    return Section(title, Prose(points, bullets=len(points) > 1), "sentence", 3, 6, footnote=rest)


def _charts_of(result: Result) -> Section:
    """A long run's totals, then the top panel of each of the study's charts, and then their other panels."""
    if not result.verified:
        return _charts([])
    stage, totals = next(iter(result.stages), ""), []
    if run := long_run_of(result, totals_stage(result)):
        sections = (SECTIONS[name](run, result, totals_stage(result)) for name in run.glance)
        totals = [section.plots[0] for section in sections if section]
    panels = zip_longest(*(chart.plots(result, stage) for chart in study_of(result.case).charts))
    note = f"The charts show the {stage} stage, unless they name another." * (len(result.stages) > 1)
    if totals and totals_stage(result) != stage:
        note += f" Those of the whole run's totals show the {totals_stage(result)} stage."
    return _charts([*totals, *(plot for rank in panels for plot in rank if plot)], note)


def _charts(plots: Sequence[Plot], note: str = "") -> Section:
    """Of those that differ only in sign or in their words, as a cost and an objective may, the first is drawn."""
    drawn: dict[object, Plot] = {}
    repeats = []
    for plot in map(for_paper, filter(has_marks, plots)):
        shape = tuple(np.abs([trace.x, trace.y]).round(6).tobytes() for trace in plot.traces)
        if drawn.setdefault((shape, plot.y.unit) if shape else plot, plot) is not plot:
            repeats.append(plot.title)
    footnote = f"Not drawn, as each repeats or mirrors another chart: {quoted(repeats)}." if repeats else ""
    return Section("Charts", Charts(list(drawn.values())), "chart", 3, 6, note, footnote)
