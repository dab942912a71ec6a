"""A variant's case, and what is wrong with a variant. A faulty one is never solved, and never stops the base case."""

from collections.abc import Iterable
from dataclasses import replace

from engine.case.case import Case, name_of
from engine.case.parsing import did_you_mean
from engine.case.problems import CaseError, Problem, listed
from engine.case.variants import HEADERS, VARIANTS, changes_on, variants_of
from engine.studies.runs.single import examine
from engine.studies.variants.applying import Variation

BASE = "Base case"


def variant_named(case: Case, name: str) -> str:
    """The name as the sheet has it. Raises CaseError, with the known names, if there is no such variant."""
    known = list(variants_of(case))
    if found := [each for each in known if each.casefold() == " ".join(name.split()).casefold()]:
        return found[0]
    if not known:
        raise CaseError(f"There is no variant '{name}'. {none_yet(case)}")
    names = listed((f"'{each}'" for each in known), len(known))
    raise CaseError(f"There is no variant '{name}'.{did_you_mean(name, known)} The case has {names}.")


def name_for(case: Case, typed: str) -> str:
    """A name for a variant, spelt as the case has it if it does. Raises CaseError for one that will not do."""
    name = " ".join(name_of(typed).split())
    if not name or name.casefold() == BASE.casefold():
        raise CaseError(f"Enter a name for the variant{f', other than {BASE}' * bool(name)}.")
    return next((each for each in variants_of(case) if each.casefold() == name.casefold()), name)


def none_yet(case: Case) -> str:
    return f"{case.name} has no variants. List them on a sheet '{VARIANTS.name}' with the headers {listed(HEADERS)}."


def variant_cases(case: Case, names: Iterable[str]) -> dict[str, Case]:
    """Each variant as a case. Raises CaseError with the faults of them all; those of the base case are left to it."""
    cases, problems = _tried(case, [variant_named(case, name) for name in names])
    if errors := [problem for problem in problems if problem.severity == "error"]:
        raise CaseError(errors)
    return cases


def variant_case(case: Case, name: str) -> Case:
    [found] = variant_cases(case, [name]).values()
    return found


def variant_warnings(case: Case) -> list[Problem]:
    """The faults and conflicts of every variant, as warnings, since the base case is sound without them."""
    if not case.sheet(VARIANTS.name).rows:
        return []
    return [replace(problem, severity="warning") for problem in _tried(case, variants_of(case))[1]]


def _tried(base: Case, names: Iterable[str]) -> tuple[dict[str, Case], list[Problem]]:
    message = "This change names no variant, so any of them may lack it. Enter the variant's name in every row."
    problems = [
        Problem(message, base.place(VARIANTS.name, change.row, "variant"))
        for change in changes_on(base.sheet(VARIANTS.name))
        if not change.variant
    ]
    cases, variants, inherited = {}, variants_of(base), set(_faults(base))
    for name in names:
        if name.casefold() == BASE.casefold():
            place = base.place(VARIANTS.name, variants[name][0].row, "variant")
            problems.append(Problem(f"'{name}' is what the case itself is called. Rename this variant.", place))
        variation = Variation(base, name, variants[name])
        cases[name] = variation.finished()
        problems += variation.problems or [
            variation.traced(problem) for problem in _faults(cases[name]) if problem not in inherited
        ]
    return cases, list(dict.fromkeys(problems))


def _faults(case: Case) -> list[Problem]:
    try:
        problems = examine(case)[1]
    except CaseError as error:
        problems = error.problems
    return [problem for problem in problems if problem.severity != "warning"]
