"""What the window asks of a child process. Each imports its machinery there, not in the window."""

from collections.abc import Mapping, Sequence

from engine.case.case import Case, Cell
from engine.control import Control
from engine.result import Result
from engine.studies.study import Findings
from engine.studies.variants.checking import variant_case
from engine.workflows.run import analysis_named, run_analysis, run_case


def analyse(name: str, subject: Case | Result, options: Mapping[str, Cell], control: Control) -> Findings:
    """An analysis goes by name, since its declaration holds functions that cannot cross to another process."""
    analysis = analysis_named(subject.case if isinstance(subject, Result) else subject, name)
    return run_analysis(analysis, subject, options, control)


def solve_variant(case: Case, name: str, control: Control) -> Result:
    return run_case(variant_case(case, name), control)


def solve_variants(case: Case, control: Control) -> Findings:
    import engine.workflows.variants

    return engine.workflows.variants.solve_variants(case, (), control)


def sweep(case: Case, vary: Mapping[str, Sequence[Cell]], control: Control) -> Findings:
    import engine.workflows.sweep

    return engine.workflows.sweep.sweep(case, vary, control)
