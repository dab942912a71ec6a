"""Solves a result's case again with a little more load, on the whole plain model and with the commitment held."""

from dataclasses import replace

import numpy as np

from engine.solving.backends.highs import LinearSolver
from engine.solving.clock import Clock
from engine.solving.program import Rows
from engine.studies.clearing.model import ClearingModel
from engine.studies.clearing.scenarios import scenarios_of
from engine.workflows.run import inputs_of
from tests.studies.clearing.tiny_cases import values

LITTLE = 1e-3


class MoreLoad:
    """As in docs/model.md, an idle battery's mode stays free, and so does a unit that costs nothing to have on."""

    def __init__(self, result):
        self.result, inputs = result, inputs_of(result.case)
        self.model = model = ClearingModel(inputs, scenarios_of(inputs)[0], Clock(), plain=True)
        self.stages = [scenario.name for scenario in model.scenarios]
        self.counted = [index for index, scenario in enumerate(model.scenarios) if scenario.probability]
        self.lower, self.upper = model.program.lower.copy(), model.program.upper.copy()
        error = result.figures.get("alpha", 0) * (1 if inputs.settings.risk == "seeking" else -1)
        self._hold(model.error.columns, error)
        self._hold_units()
        self._hold_batteries()
        self.program = replace(model.program, lower=self.lower, upper=self.upper)
        self.solver = LinearSolver(self.program, primal_feasibility_tolerance=1e-9, dual_feasibility_tolerance=1e-9)
        self.base = self.solver.solve().objective

    def _hold(self, columns, to):
        self.lower[columns] = self.upper[columns] = to

    def _hold_units(self):
        for plant in self.model.units.plants:
            if not plant.unit.name.startswith("Peaker"):  # The seeded cases' Peakers cost nothing to have on.
                for name in ("on", "start", "stop"):
                    held = values(self.result, "commitment", name, unit=plant.unit.name)
                    self._hold(getattr(plant.commitment, name).columns, held)

    def _hold_batteries(self):
        for store in self.model.batteries.stores:
            battery, modes = store.battery, store.modes
            if route := self.model.railway.routes.get(battery.name):
                ends = (
                    values(self.result, "routes", end, battery=battery.name) for end in ("from_station", "to_station")
                )
                legs = list(zip(*ends, strict=True))
                taken = [
                    all(legs[t] == (arc.origin, arc.destination) for t in route.timetable.periods_of(arc))
                    for arc in route.uses
                ]
                self.upper[route.columns] = taken
            for way, mode in (("charge", modes.charging), ("discharge", modes.discharging)):
                mw = np.array(
                    [values(self.result, "storage", f"{way}_mw", each, battery=battery.name) for each in self.stages]
                )
                for slot, (site, t) in enumerate(modes.slots):
                    if mw[self.counted, t].max() > 1e-6 and (not route or legs[t][0] == site):
                        self._hold(mode.columns.start + slot, 1)
                    elif getattr(battery, f"min_{way}_mw"):
                        self._hold(mode.columns.start + slot, 0)

    @property
    def is_faithful(self):
        """False where it pays to leave a mode or a part of a CHP region open, which whole decisions forbid."""
        return abs(self.base - self.result.objective) < 1e-6

    def outputs(self):
        """The column and the solved MW of each unit, renewable and shed load, by kind, name, stage and period."""
        model, found = self.model, {}
        for index in self.counted:
            stage = self.stages[index]
            blocks = [
                ("unit", "dispatch", "output_mw", plant.unit.name, plant.dispatches[index].generation.output)
                for plant in model.units.plants
            ]
            blocks += [
                ("renewable", "renewable_output", "output_mw", plant.name, output)
                for plant, output in zip(model.inputs.renewables, model.renewables._outputs[index], strict=True)
            ]
            blocks += [
                ("shed load", "demand", "shed_mw", each.load.name, each.shed)
                for each in model.loads.dispatches[index]
                if each.shed
            ]
            for kind, table, column, name, variables in blocks:
                solved = values(self.result, table, column, stage, **{kind.split()[-1]: name})
                found |= {(kind, name, stage, t + 1): (variables.columns.start + t, mw) for t, mw in enumerate(solved)}
        return found

    def cost(self, bus, period, stages, mw=LITTLE, held=()):
        """The rise in the objective for each MWh, with some columns held at values. None if there is no schedule."""
        rows, index = self.program.rows, self.model.network.grid.index[bus]
        more = np.zeros(len(rows))
        more[[self.model.network.balances[self.stages.index(each)].bus_rows[index, period - 1] for each in stages]] = mw
        program = replace(self.program, rows=Rows(rows.matrix, rows.lower + more, rows.upper + more))
        if held:
            columns, at = (np.array(each) for each in zip(*held, strict=True))
            lower, upper = program.lower.copy(), program.upper.copy()
            lower[columns], upper[columns] = (
                np.maximum(at - 2e-9, lower[columns]),
                np.minimum(at + 2e-9, upper[columns]),
            )
            program = replace(program, lower=lower, upper=np.maximum(lower, upper))
        found = self.solver.solve(program)
        return found and (found.objective - self.base) / mw / self.model.horizon.dt
