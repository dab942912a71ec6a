"""How far a brief may be trusted: its verdict, its warnings, and what was and was not verified."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from engine.case.problems import Problem, caveat, listed, unused_in
from engine.io.brief.content import Prose, Section, Tone
from engine.result import Result
from engine.studies import study_of
from engine.studies.runs.extent import part_covered, windows_in
from engine.studies.runs.figures import status_of

NOT_VERIFIED = "NOT VERIFIED. Do not act on these figures."
_VERIFIED = "What was verified"
_TRUE_TO_LIFE = "Whether the inputs are true to life is not checked."


def verdict_of(result: Result) -> tuple[str, Tone]:
    if not result.solved and result.status == "infeasible":
        return "Infeasible: no solution can meet all of the case's limits.", "bad"
    if not result.solved:
        return "No solution was found.", "bad"
    if not result.verified:
        return "NOT VERIFIED. The result failed the independent check, so this brief gives none of its figures.", "bad"
    verified = f"Verified{caveat(result.problems)}."
    if part := part_covered(result):
        words = f"verified for {part} only{caveat(result.problems)}."
        return (f"Infeasible: {words}", "bad") if result.status == "infeasible" else (f"Unfinished: {words}", "caution")
    if _is_proved(result):
        proof = f"within {_percent(result.gap)} of the best" if _has_gap(result) else "the best"
        words = f"{verified} The solution is proved to be {proof}."
    elif _is_rolled(result):
        words = f"{verified} Solved to the end, one window of time after another."
    else:
        return f"{verified} The solution meets every limit, but is not proved to be the best.", "caution"
    return words, "caution" if unused_in(result.problems) else "good"


def verdict_of_runs(runs: Mapping[str, Result]) -> tuple[str, Tone]:
    if not runs:
        return "The figures of this analysis are not themselves checked a second time.", "caution"
    if failed := failed_in(runs):
        return f"NOT VERIFIED: {listed(failed)}. Do not act on the figures of those runs.", "bad"
    whole = sum(run.is_whole for run in runs.values())
    if not whole:
        return "No run has a verified solution for all of its periods.", "bad"
    problems = [problem for run in runs.values() for problem in run.problems]
    if whole < len(runs):
        return (
            f"Verified for {whole:,} of {len(runs):,} runs{caveat(problems)}. The rest have no whole solution.",
            "caution",
        )
    which = "the run" if whole == 1 else "both runs" if whole == 2 else f"all {whole:,} runs"
    unproved = sum(not (_is_proved(run) or _is_rolled(run)) for run in runs.values())
    words = f"Verified for {which}{caveat(problems)}." + f" Not proved to be the best: {unproved:,}." * bool(unproved)
    return words, "caution" if unproved or unused_in(problems) else "good"


def failed_in(runs: Mapping[str, Result]) -> list[str]:
    return [name for name, run in runs.items() if run.solved and not run.verified]


def warnings_of(runs: Mapping[str, Sequence[Problem]]) -> Section:
    """Each is said once. One of every kind comes before a second of any, so that a crowd hides no other."""
    met: dict[Problem, list[str]] = {}
    for name, problems in runs.items():
        for problem in dict.fromkeys(problems):
            if problem.severity == "warning":
                met.setdefault(problem, []).append(name)
    seen: Counter[str] = Counter()

    def turn(problem: Problem) -> tuple[int, bool]:
        kind = re.sub(r"'[^']*'|\S*\d\S*", "", problem.message)[-40:]
        seen[kind] += 1
        return seen[kind], not problem.unused

    texts = [
        f"{problem}" + f" (In {listed(met[problem], 4)}.)" * (len(met[problem]) < len(runs))
        for problem in sorted(met, key=turn)
    ]
    return Section("Warnings", Prose(texts, bullets=True), "warning", 5, 12)


def checks_of(result: Result) -> Section:
    if not result.solved:
        sentences = ["There is no solution, so there was nothing to verify."]
    elif not result.verified:
        sentences = [f"{_check(result)} The result did not pass."]
    else:
        scope = f" in {part}" if (part := part_covered(result)) else ""
        sentences = [f"{_check(result)} It found no fault{scope}.", f"{_proof(result)} {_TRUE_TO_LIFE}"]
    return Section(_VERIFIED, Prose([" ".join(sentences)]), "sentence", 1, 1)


def checks_of_runs(runs: Mapping[str, Result]) -> Section:
    passed = [run for run in runs.values() if run.verified]
    if not runs:
        sentences = ["The independent check covers whole solutions, and this analysis reports none."]
    else:
        sentences = [_check(next(iter(runs.values()))), f"It passed {len(passed):,} of {len(runs):,} runs."]
        if others := [f"{name} ({status_of(run)})" for name, run in runs.items() if not run.is_whole]:
            sentences.append(f"With no whole verified solution: {listed(others)}.")
        if gaps := [run.gap or 0.0 for run in passed if _has_gap(run)]:
            sentences.append(f"The widest gap that the solver left to the best possible is {_percent(max(gaps))}.")
        if unbounded := sum(run.gap is None for run in passed):
            sentences.append(f"For {unbounded:,} of them, nothing proves how near the best they are.")
        sentences.append("What the analysis works out from the runs is not checked a second time.")
    return Section(_VERIFIED, Prose([" ".join([*sentences, _TRUE_TO_LIFE])]), "sentence", 1, 1)


def _check(result: Result) -> str:
    return f"A verifier that shares no code with the model rechecks {study_of(result.case).rechecks}."


def _proof(result: Result) -> str:
    if result.gap is None:
        return "Nothing proves how near the solution is to the best possible."
    if not _has_gap(result):
        return "That no better solution exists rests on the solver's own proof."
    money = f", or ${gap:,.2f}" if (gap := result.absolute_gap) else ""
    return f"By the solver's own bound, no solution is better by more than {_percent(result.gap)}{money}."


def _is_proved(result: Result) -> bool:
    """An optimum with no gap may be only a local one."""
    return result.status == "optimal" and result.gap is not None


def _is_rolled(result: Result) -> bool:
    return result.gap is None and windows_in(result) > 0


def _has_gap(result: Result) -> bool:
    """Beyond rounding."""
    return result.gap is not None and result.gap > 1e-9 and (result.absolute_gap or 1) >= 0.005


def _percent(share: float | None) -> str:
    return f"{max(100 * (share or 0), 0.001):.3f}%"
