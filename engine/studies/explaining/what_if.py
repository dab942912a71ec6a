"""Solves a case again with one choice forced the other way, and compares."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from engine.case.case import Case, Cell, Sheet
from engine.case.inputs import Inputs
from engine.case.outages import Outages
from engine.case.problems import CaseError, in_periods, listed
from engine.control import Control
from engine.result import Result
from engine.studies.explaining.journeys import journey_at, journeys_on, route_of
from engine.studies.explaining.wording import dollars
from engine.studies.runs.figures import doubt, status_of
from engine.studies.runs.single import inputs_of, run_case
from engine.studies.runs.tables import figure_table, outcome_table
from engine.studies.study import Findings

AS_SOLVED, FORCED = "As solved", "What if"


def with_outage(inputs: Inputs, kind: str, name: str, periods: range) -> Case:
    case, offset = inputs.case.copy(), Outages(inputs, ()).first_number
    cells: dict[str, Cell] = {"kind": kind, "name": name, "first": periods[0] + offset, "last": periods[-1] + offset}
    sheet = case.sheets.setdefault("outages", Sheet())
    sheet.rows.append([None] * len(sheet.columns))
    for column, cell in cells.items():
        sheet.set(len(sheet.rows) - 1, column, cell)
    return case


def solved_again(
    result: Result, case: Case, title: str, premise: str, control: Control, is_profit: bool = False
) -> Findings:
    """`premise` says what was forced. The objective is a cost, unless it `is_profit`."""
    other = run_case(case, replace(control, on_schedule=None))
    runs = {AS_SOLVED: result, FORCED: other}
    tables = {"Figures": figure_table(runs), "Outcome": outcome_table(runs)}
    if not other.is_whole or other.objective is None or result.objective is None:
        is_impossible = other.status == "infeasible"
        why = [each.message for each in other.problems if each.severity == "conflict"][:3] or [other.message]
        verdict = (
            "Then no schedule can meet the case's limits."
            if is_impossible
            else f"There is nothing to compare: that solve's outcome is '{status_of(other)}'."
        )
        # That it cannot be done is an answer, and no failure of the analysis.
        return Findings(
            title,
            " ".join([premise, verdict, *why]).strip(),
            result.case,
            tables,
            runs={AS_SOLVED: result} if is_impossible else runs,
            data={"loss": None},
        )
    loss = (other.objective - result.objective) * (-1 if is_profit else 1)
    conclusion = " ".join([premise, *_verdict(result, other, loss, is_profit)])
    return Findings(title, conclusion, result.case, tables, runs=runs, data={"loss": loss})


def _verdict(result: Result, other: Result, loss: float, is_profit: bool) -> Iterator[str]:
    name = "profit" if is_profit else "welfare" if result.figures.get("benefit") else "the total cost"
    if abs(loss) < 0.005:
        yield f"Then {name} stays the same, so the two choices are equally good."
    else:
        yield f"Then {name} {'rises' if (loss > 0) == (name == 'the total cost') else 'falls'} by {dollars(abs(loss))}."
    if "alpha" in result.figures and "alpha" in other.figures:
        yield (
            f"Each run is at its own info-gap radius, which goes from {result.figures['alpha']:.4f} to "
            f"{other.figures['alpha']:.4f}."
        )
    elif math.isinf(doubt(result)) or math.isinf(doubt(other)):
        yield (
            "A rolled or unfinished run has no proved bound, so some of the difference may come from how the two "
            "were solved."
        )
    elif loss < -doubt(result) - 0.005:
        yield "So the rule that was set aside has a cost."
    elif loss <= -0.005:
        yield (
            f"The first schedule was only proved within {dollars(doubt(result))} of the best, and this one is "
            "better. Lower mip_gap to find such schedules."
        )
    elif loss >= 0.005 and doubt(other) >= loss:
        yield (
            f"That is within the solver's gap of {dollars(doubt(other))}, so it is too close to tell. Lower mip_gap "
            "to settle it."
        )
    elif max(doubt(result), doubt(other)) >= 0.005:
        yield (
            f"Given the solver's gaps, the true difference lies between {dollars(loss - doubt(other))} and "
            f"{dollars(loss + doubt(result))}."
        )


def without_journey(result: Result, train: str, period: int, control: Control, is_profit: bool = False) -> Findings:
    """The track is closed for as long as the train stands at either end, or it would merely leave a little later."""
    if not (journeys := journeys_on(route_of(result, train))):
        raise CaseError(f"{train} makes no journey in this result, so there is none to leave out.")
    journey = journey_at(journeys, period)
    closed = range(journey.ready, journey.stays_until)
    case = with_outage(inputs_of(result.case), "track", f"{journey.origin}-{journey.destination}", closed)
    premise = (
        f"Suppose that {train} cannot travel {journey.words}, because that track is closed in {in_periods(closed)}."
    )
    if others := _others_on(result, train, {journey.origin, journey.destination}, closed):
        premise += f" That also bars a journey of {listed(others)}."
    findings = solved_again(
        result, case, f"What if {train} did not go to {journey.destination}?", premise, control, is_profit
    )
    if findings.data["loss"] is not None:
        route = route_of(findings.runs[FORCED], train)
        instead = [
            each.words for each in journeys_on(route) if each.leaves < closed.stop and each.arrives > closed.start
        ]
        stays = f"stays at {route['from_station'].iloc[closed.start]}"
        findings.conclusion += (
            f" In those periods {train} {f'travels {listed(instead, 4)}' if instead else stays} instead."
        )
    return findings


def _others_on(result: Result, train: str, ends: set[str], periods: range) -> Sequence[str]:
    routes = result.tables["routes"]
    rows = routes[routes["period"].between(periods.start + 1, periods.stop) & (routes["battery"] != train)]
    on_it = (
        rows["from_station"].isin(ends) & rows["to_station"].isin(ends) & (rows["from_station"] != rows["to_station"])
    )
    return rows["battery"][on_it].unique().tolist()
