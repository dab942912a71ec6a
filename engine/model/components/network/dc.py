"""The lossless DC grid as linear algebra: islands, flows and shift factors."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from engine.case.tables import Bus, Line

Matrix = NDArray[np.float64]


class DcNetwork:
    def __init__(
        self, buses: Sequence[Bus], lines: Sequence[Line], base_mva: float, in_service: NDArray[np.bool_] | None = None
    ) -> None:
        """A line that is not in service keeps its place, and carries nothing."""
        self.buses, self.lines = buses, lines
        self.in_service = closed = np.ones(len(lines), dtype=bool) if in_service is None else in_service
        self.index = {bus.name: i for i, bus in enumerate(buses)}
        self.from_bus = np.array([self.index[line.from_bus] for line in lines], dtype=np.intp)
        self.to_bus = np.array([self.index[line.to_bus] for line in lines], dtype=np.intp)

        each, shape = np.arange(len(lines)), (len(lines), len(buses))
        ends = (np.r_[each, each], np.r_[self.from_bus, self.to_bus])
        self._incidence = sparse.csr_array((np.repeat([1.0, -1.0], len(lines)), ends), shape=shape)
        susceptance = closed * np.array([base_mva / (line.reactance_pu * line.tap) for line in lines])
        self._flow_per_angle = sparse.csr_array(self._incidence.multiply(susceptance[:, np.newaxis]))
        self._shift_flow = -susceptance * np.radians([line.shift_deg for line in lines])

        links = sparse.csr_array(
            (np.ones(closed.sum()), (self.from_bus[closed], self.to_bus[closed])), shape=(len(buses),) * 2
        )
        self.island_count, self.island = connected_components(links, directed=False)
        self.references = np.unique(self.island, return_index=True)[1]
        """The first bus of each island, which holds its angle at 0."""
        self._free = np.setdiff1d(np.arange(len(buses)), self.references)

    @cached_property
    def _factors(self) -> Any:
        return splu(sparse.csc_array((self._incidence.T @ self._flow_per_angle)[self._free][:, self._free]))

    def is_singular(self) -> bool:
        """Whether negative reactances cancel positive ones, which leaves the flows undefined."""
        try:
            return len(self._free) > 0 and self._factors is None
        except RuntimeError:
            return True

    def _angles(self, injection: Matrix) -> Matrix:
        angles = np.zeros(injection.shape)
        if len(self._free):
            angles[self._free] = self._factors.solve(injection[self._free])
        return angles

    def flows(self, injection: Matrix) -> Matrix:
        """Each line's flow for each column of net injections by bus."""
        shifted = injection - (self._incidence.T @ self._shift_flow)[:, np.newaxis]
        return self._flow_per_angle @ self._angles(shifted) + self._shift_flow[:, np.newaxis]

    @cached_property
    def unloaded_flows(self) -> Matrix:
        """What phase shifts drive through each line when nothing is fed in."""
        return self.flows(np.zeros((len(self.buses), 1)))[:, 0]

    def outage_factors(self, tripped: NDArray[np.intp]) -> Matrix:
        """The LODFs: by line, the share of each tripped line's flow that it takes on. None may be a bridge."""
        transfer = self._flow_per_angle @ self._angles(self._incidence[tripped].T.toarray())
        return transfer / (1 - transfer[tripped, np.arange(len(tripped))])

    @cached_property
    def bridges(self) -> NDArray[np.bool_]:
        """The lines whose loss would split an island: those of a spanning tree that lie on no loop."""
        neighbours: list[list[tuple[int, int]]] = [[] for _ in self.buses]
        ends = np.c_[self.from_bus, self.to_bus].tolist()
        for line in np.flatnonzero(self.in_service).tolist():
            for here, there in (ends[line], ends[line][::-1]):
                neighbours[here].append((there, line))
        reached = self.references.tolist()
        above = {bus: (0, bus, -1) for bus in reached}  # Each bus's depth, its parent and the line to that.
        for bus in reached:
            for other, line in neighbours[bus]:
                if other not in above:
                    above[other] = (above[bus][0] + 1, bus, line)
                    reached.append(other)
        bridges = np.zeros(len(self.lines), dtype=bool)
        bridges[[line for _, _, line in above.values() if line >= 0]] = True
        for line in np.flatnonzero(self.in_service & ~bridges).tolist():
            one, other = ends[line]
            while one != other:
                one, other = (one, other) if above[one][0] >= above[other][0] else (other, one)
                _, one, on_loop = above[one]
                bridges[on_loop] = False
        return bridges

    def by_bus(self, line_values: Matrix) -> Matrix:
        """Columns of values by line, such as duals, summed onto the buses through the shift factors."""
        return self._angles(self._flow_per_angle.T @ line_values)
