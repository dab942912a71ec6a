"""What the grid adds to a price: each limit that binds, the losses, and the links that are full."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.case.problems import listed
from engine.model.components.network.limits import FlowLimit
from engine.studies.clearing.margin.changes import REACHED, names_of
from engine.studies.clearing.margin.network import shift_factors
from engine.studies.clearing.margin.solved import Solved
from engine.studies.clearing.outputs import DAY_AHEAD, EXPECTED
from engine.studies.explaining.declaration import Breakdown
from engine.studies.explaining.wording import dollars, per_mwh, sentence

_MOST_NAMED = 3
_KEYS = ["kind", "name", "contingency", "direction"]


@dataclass(frozen=True)
class FullLimit:
    kind: str
    name: str
    contingency: str
    limit_mw: float
    overload_mw: float
    shadow_price: float
    adds: float
    """To the price at the bus, over the mean of its island."""

    @property
    def label(self) -> str:
        after = f" after the loss of {self.contingency}" if self.contingency else ""
        return {"interface": "Interface ", "angle": "Angle limit of line "}.get(self.kind, "Line ") + self.name + after

    @property
    def words(self) -> str:
        state = f"{self.overload_mw:,.1f} MW over its limit of" if self.overload_mw > 0.05 else "full at"
        state += f" {abs(self.limit_mw):,.0f} MW"
        fact = {
            "line": f"Line {self.name} is {state}",
            "contingency": f"Line {self.name} would be {state} after the loss of {self.contingency}",
            "angle": f"Line {self.name} is at its angle limit",
            "interface": f"Interface {self.name} is {state}",
        }[self.kind]
        return f"{fact}, which {_adds(self.adds)}."


def _adds(amount: float, ending: str = "s") -> str:
    if abs(amount) < 0.005:
        return f"make{ending} no difference here"
    return f"add{ending} {dollars(amount)}" if amount > 0 else f"take{ending} off {dollars(-amount)}"


class Place:
    """The parts of one row of the prices table. `t` counts from the solve's first period."""

    def __init__(self, solved: Solved, bus: int, t: int, stage: str) -> None:
        self._solved, self._bus, self._t, self._stage = solved, bus, t, stage
        self._network = solved.limits.grid.at(t)
        prices = self._now("prices", stage).set_index("bus")
        self._lmp, row = prices["lmp"], prices.loc[[solved.inputs.buses[bus].name]]
        self.price, self.energy, self._loss = (float(row[column].item()) for column in ("lmp", "energy", "loss"))
        self.limits = sorted(self._full_limits(), key=lambda limit: -abs(limit.adds))

    def _now(self, table: str, stage: str | None = None) -> pd.DataFrame:
        rows = self._solved.tables[table]
        rows = rows[rows["period"] == self._solved.first + self._t + 1]
        return rows if stage is None else rows[rows["stage"] == stage]

    def _binding(self) -> pd.DataFrame:
        """The stage's priced limits. The expected stage has those of the scenarios, each at its probability."""
        rows = self._now("binding_limits")
        if rows.empty:  # The first release had only the lines' own ratings, whose prices are among the flows.
            flows = self._now("flows")
            rows = flows[flows["shadow_price"] > 0].rename(columns={"line": "name"})
            return rows[rows["stage"] == self._stage].pipe(self._as_ratings)
        weights = self._solved.stages if self._stage == EXPECTED else {self._stage: 1.0}
        rows = rows.assign(shadow_price=rows["shadow_price"] * rows["stage"].map(weights).fillna(0))
        sums = {"limit_mw": "first", "overload_mw": "max", "shadow_price": "sum"}
        return rows[rows["shadow_price"] > 0].groupby(_KEYS, as_index=False).agg(sums)

    def _as_ratings(self, flows: pd.DataFrame) -> pd.DataFrame:
        """With scenarios, a line is full the way that it carries most in any of them."""
        lines = [names_of(self._solved.inputs.lines).index(name) for name in flows["name"]]
        mw = self._solved["flows", "flow_mw"][:, lines, self._t]
        most = mw[np.abs(mw).argmax(axis=0), np.arange(len(lines))]
        if self._stage not in (DAY_AHEAD, EXPECTED):
            most = flows["flow_mw"].to_numpy()
        return flows.assign(kind="line", contingency="", direction=np.sign(most), limit_mw=most, overload_mw=0.0)

    def _full_limits(self) -> Iterator[FullLimit]:
        solved, inputs, rows = self._solved, self._solved.inputs, self._binding().to_dict("records")
        lines, interfaces = (
            {name: index for index, name in enumerate(names_of(own))} for own in (inputs.lines, inputs.interfaces)
        )
        watched = [
            FlowLimit(
                row["kind"],
                (interfaces if row["kind"] == "interface" else lines)[row["name"]],
                lines.get(row["contingency"], -1),
            )
            for row in rows
        ]
        demand = [max(load.demand_mw[self._t] * load.scale, 0) for load in inputs.loads]
        island = self._network.island == self._network.island[self._bus]
        weights = island * np.bincount(solved.buses_of(inputs.loads)[:, 0], demand, len(inputs.buses))
        factors = shift_factors(solved.limits, watched, int(solved.limits.grid.topology_of[self._t]))
        relief = np.average(factors, axis=1, weights=weights if weights.any() else island) - factors[:, self._bus]
        for row, share, reach in zip(rows, relief.tolist(), np.abs(factors[:, island]).max(axis=1), strict=True):
            if reach > 1e-9:
                told = (row[key] for key in (*_KEYS[:3], "limit_mw", "overload_mw", "shadow_price"))
                yield FullLimit(*told, adds=row["direction"] * row["shadow_price"] * share)  # type: ignore[misc]

    @property
    def _mean(self) -> str:
        return "mean price on its island" if self._network.island_count > 1 else "mean price over the grid"

    def breakdown(self) -> Breakdown | None:
        parts = [(limit.label, limit.adds) for limit in self.limits] + [("Losses", self._loss)] * (self._loss != 0)
        rest = self.price - self.energy - sum(amount for _, amount in parts)
        if abs(rest) > 1e-4:
            parts.append(("Other limits of the grid", rest))
        return (
            Breakdown("By place", "$/MWh", [(self._mean.capitalize(), self.energy), *parts], "Price") if parts else None
        )

    def words(self) -> str:
        named, rest = self.limits[:_MOST_NAMED], self.limits[_MOST_NAMED:]
        said = [limit.words for limit in named]
        if rest:
            said.append(f"The other limits, {len(rest)} in all, {_adds(sum(each.adds for each in rest), '')}.")
        if abs(self._loss) >= 0.005:
            said.append(f"Losses in the lines {_adds(self._loss, '')}.")
        if said:
            said.insert(0, f"The {self._mean}, weighted by demand, is {per_mwh(self.energy)}.")
        elif self._solved.inputs.lines:
            said.append("No line's limit affects it.")
        return " ".join([*said, *self._full_links()])

    def _full_links(self) -> Iterator[str]:
        """A link that is full parts the prices at its ends, and those of the islands that it joins."""
        solved, island, found = self._solved, self._network.island, []
        links = solved.inputs.links
        stages = [index for index, stage in enumerate(solved.stages) if self._stage in (stage, DAY_AHEAD, EXPECTED)]
        flows, shares = solved["link_flows", "flow_mw"][stages, :, self._t], solved.available("link", links)[:, self._t]
        for link, flow, share in zip(links, flows.T, shares, strict=True):
            ends = (link.from_bus, link.to_bus)
            if not share or all(island[self._network.index[end]] != island[self._bus] for end in ends):
                continue
            for sent, most, (start, end) in ((flow, link.limit_mw, ends), (-flow, link.reverse_mw, ends[::-1])):
                spread = self._lmp[end] - self._lmp[start]
                if sent.max() > most * share - REACHED and spread - link.loss * self._lmp[end] >= 0.005:
                    found.append(
                        f"link {link.name} is full at {most * share:,.0f} MW, with {end} {dollars(spread)} dearer "
                        f"than {start}"
                    )
        if found:
            yield sentence(listed(found, _MOST_NAMED + 1))
