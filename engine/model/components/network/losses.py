"""A line's loss, resistance_pu x flow² / base_mva, as chords. Half of it is drawn at each end."""

import numpy as np

from engine.case.grid_tables import GridLine
from engine.model.builder import LinearModel, Variables, weighted
from engine.model.components.ledger import Ledger
from engine.model.components.network.loss_chords import loss_chords
from engine.solving.milp.chords import Chords


class LineLoss:
    """One line in one dispatch. Its flow either way fills pieces, each of which loses more than the one before."""

    def __init__(self, m: LinearModel, ledger: Ledger, line: GridLine, base_mva: float, most_mw: float) -> None:
        self._m, self._line, periods = m, line, ledger.horizon.periods
        ends, slopes = loss_chords(line.resistance_pu / base_mva, most_mw)
        widths, count = np.diff(ends), len(slopes)
        labels = [(f"{way}{k + 1}", t) for t in range(periods) for way in ("forth", "back") for k in range(count)]
        pieces = m.variables("loss_piece", (line,), labels, 0, np.tile(widths, 2 * periods))
        self._pieces = [pieces[2 * count * t : 2 * count * (t + 1)] for t in range(periods)]
        self._signs = np.repeat([1.0, -1.0], count)
        self.loss = loss = m.variables("loss", (line,), periods, -np.inf)
        for t, own in enumerate(self._pieces):
            m.add_constraint("line_loss", (line, t), loss[t] == m.total(weighted(np.tile(slopes, 2), own)))
        for bus in (line.from_bus, line.to_bus):
            ledger.inject(bus, weighted(-0.5, loss))
        columns = np.arange(pieces.columns.start, pieces.columns.stop).reshape(periods, 2, count)
        self.chords = Chords(columns, widths, slopes)

    def follow(self, flow: Variables) -> None:
        m = self._m
        for t, own in enumerate(self._pieces):
            m.add_constraint("loss_flow", (self._line, t), flow[t] == m.total(weighted(self._signs, own)))
