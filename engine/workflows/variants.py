"""Solve a case's variants together, and compare each with the base case."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from engine.case.case import Case
from engine.case.problems import CaseError
from engine.case.variants import variants_of
from engine.control import Control, Progress
from engine.studies.runs.batch import solve_all
from engine.studies.runs.single import examine
from engine.studies.study import Findings
from engine.studies.variants.applying import in_words
from engine.studies.variants.checking import BASE, none_yet, variant_cases
from engine.workflows.compare import compare


def solve_variants(case: Case, names: Sequence[str], control: Control) -> Findings:
    """The base case and the variants that are named, or else all. Every one is checked before any is solved."""
    control.on_progress(Progress("Checking each variant"))
    examine(case)
    variants = variants_of(case)
    if not (cases := variant_cases(case, names or variants)):
        raise CaseError(none_yet(case))
    found = compare(solve_all({BASE: case, **cases}, control, "Solving the variants"), name_inputs=False)
    described = pd.DataFrame({"Variant": list(cases), "Changes": [in_words(variants[name]) for name in cases]})
    tables = {"Variants": described, **found.tables}
    tables["Inputs that differ"] = tables.pop("Inputs that differ")  # The longest, and told in short by the first.
    return replace(found, title="Variants compared", tables=tables)
