import os
import sys

import pytest

import engine
from engine.chosen_solver import chosen_solver, with_solver
from engine.control import Control
from engine.parallel.mapping import parallel_map
from engine.resources import samples
from engine.solving.backends import highs
from engine.solving.backends.loading import backend
from engine.studies.battery_bidding import SURFACE
from engine.studies.overrides import apply
from engine.workflows.run import check, run_analysis
from tests.solving.backends.programs import EXTRAS, on

SAMPLES = {path.stem: path for path in samples()}


def sample(name, **changes):
    case = engine.read_case(SAMPLES[name])
    for setting, value in changes.items():
        case = apply(case, setting, value)
    return case


def few_homes(case):
    del case.sheets["households"].rows[3:]
    return case


@pytest.fixture
def runs(monkeypatch, solver, one_core):
    """The programs that the solver is given. HiGHS may not branch."""
    given, run = [], backend(solver).run
    monkeypatch.setattr(backend(solver), "run", lambda self, program: given.append(program) or run(self, program))
    monkeypatch.setattr(highs.Branching, "run", lambda *arguments: pytest.fail("HiGHS branched"))
    return given


CASES = {
    "clearing": lambda: sample("pjm5"),
    "battery_bidding": lambda: sample("battery_bidding"),
    "energy_hub": lambda: sample("energy_hub"),
    "aggregator": lambda: few_homes(sample("aggregator")),
    "self_schedule": lambda: sample("self_schedule", method="deterministic"),
}


@pytest.fixture(
    scope="module", params=[pytest.param(name, marks=[pytest.mark.slow] * (name != "clearing")) for name in CASES]
)
def by_highs(request):
    return engine.solve(CASES[request.param]())


@pytest.mark.parametrize("solver", EXTRAS)
def test_each_study_uses_the_chosen_solver_and_agrees_with_highs(by_highs, solver, runs):
    steps = []
    result = engine.solve(apply(by_highs.case, "solver", solver), on_progress=steps.append)
    assert runs and steps and (result.status, result.violations) == ("optimal", [])
    assert result.objective == pytest.approx(by_highs.objective, rel=result.gap + by_highs.gap + 1e-6)


@pytest.mark.parametrize("solver", on("gurobi"))
def test_an_analysis_uses_the_chosen_solver(solver, runs):
    run_analysis(SURFACE, sample("battery_bidding", solver=solver), {"steps": 1}, Control())
    assert runs


def solver_in_use(item, control):
    return chosen_solver(), os.getpid()


@pytest.mark.slow
def test_the_choice_reaches_other_processes_and_ends_with_the_run(two_cores):
    found = with_solver("scip", parallel_map, solver_in_use, [1, 2], Control())
    assert [(name, process != os.getpid()) for name, process in found] == [("scip", True)] * 2
    assert chosen_solver() == "highs"


def refusal(case):
    with pytest.raises(engine.CaseError) as refused:
        engine.solve(case)
    (problem,) = refused.value.problems
    assert problem.place.column == "solver" and "Set solver to highs" in problem.message
    return problem.message


@pytest.mark.parametrize(("solver", "package"), [("gurobi", "gurobipy"), ("scip", "pyscipopt")])
def test_a_missing_package_is_a_warning_until_the_solve_and_gives_the_cure(monkeypatch, solver, package):
    monkeypatch.setitem(sys.modules, package, None)
    case = sample("pjm5", solver=solver)
    assert f"-m pip install {package}" in (message := refusal(case))
    assert [(problem.severity, problem.message) for problem in check(case)] == [("warning", message)]
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    assert "self-contained application" in refusal(case)


@pytest.mark.parametrize("solver", on("gurobi"))
def test_a_bad_licence_gives_the_cure(monkeypatch, tmp_path, solver):
    (tmp_path / "gurobi.lic").write_text("TYPE=ACADEMIC\nVERSION=1\n", encoding="ascii")
    monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
    monkeypatch.setattr("engine.solving.backends.gurobi._idle", [])
    assert "no licence that it can use" in refusal(sample("pjm5", solver=solver))


@pytest.mark.parametrize("solver", on("gurobi"))
def test_a_model_too_large_for_the_licence_gives_the_cure(solver):
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0}) as environment:
        if environment.getParam("LicenseID"):
            pytest.skip("this is not the licence that comes with gurobipy")
    assert "too large for this Gurobi licence" in refusal(sample("six_bus_train", solver=solver))


@pytest.mark.parametrize("study", ["capacity_market", "reactive_market"])
def test_a_study_that_cannot_use_the_solver_says_so(monkeypatch, study):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    (problem,) = check(sample(study, solver="gurobi"))
    assert (problem.severity, problem.place.column) == ("warning", "solver")
    assert problem.message.startswith("Gurobi is not used.")
