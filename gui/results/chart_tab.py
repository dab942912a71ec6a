"""One of a study's charts, built on another thread."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

from engine.plots import Item, Plot
from engine.result import Result
from engine.studies.runs.extent import part_covered
from engine.studies.shortlist import shortlisted, with_items
from engine.studies.study import Chart
from gui.charts.plot_view import Arrangement, PlotView
from gui.charts.selection import Choice
from gui.common.background import Latest


def plots_of(chart: Chart, result: Result, stage: str | None, run: str = "") -> list[Plot]:
    stage = stage if stage in result.stages else next(iter(result.stages), "")
    return [captioned(plot, result, stage, run) for plot in chart.plots(result, stage)]


def captioned(plot: Plot, result: Result, stage: str, run: str = "") -> Plot:
    return replace(plot, title=caption(plot.title, result, stage, run))


def caption(title: str, result: Result, stage: str, run: str = "") -> str:
    """The title names the run and the stage where they matter, since a picture travels without the window."""
    before = ("" if result.verified else "Not verified. ") + (f"{run}: " if run else "")
    after = f" ({stage})" if stage and len(result.stages) > 1 else ""
    after += f" ({part} only)" if (part := part_covered(result)) else ""
    return f"{before}{title}{after}"


def _arranged(plots: Callable[[], list[Plot]], run: tuple[Result, str] | None, wanted: Sequence[Item]) -> list[Plot]:
    if run is None:
        return [shortlisted(plot) for plot in plots()]
    shown, own = with_items(plots(), *run, wanted), len(plots())
    return shown[:own] + [captioned(plot, *run) for plot in shown[own:]]


class ChartTab(PlotView):
    def __init__(self, arrangement: Arrangement = "column") -> None:
        super().__init__(arrangement)
        self._when_empty = ""
        self._arrange: Callable[[Sequence[Item]], list[Plot]] | None = None
        self._wanted: Sequence[Item] = ()
        self._work = Latest(self)
        self._work.done.connect(self._show)
        self._work.failed.connect(self._fail)

    @property
    def ready(self) -> bool:
        return not self._work.busy and super().ready

    def build(self, plots: Callable[[], list[Plot]], when_empty: str, run: tuple[Result, str] | None = None) -> None:
        """With the result and the stage that the plots are of, they gain the series of the items that are chosen."""
        self._when_empty, self._arrange = when_empty, partial(_arranged, cache(plots), run)
        if not self.plots:
            self.message.setText("Drawing…")
        self._work.run(partial(self._arrange, self._wanted))

    def clear(self) -> None:
        self._arrange = None
        self.show_plots([])

    def show_choice(self, choice: Choice) -> None:
        super().show_choice(choice)
        if choice.recent != self._wanted:
            self._wanted = choice.recent
            if self._arrange:
                self._work.run(partial(self._arrange, self._wanted))

    def _show(self, plots: list[Plot]) -> None:
        if self._arrange:
            self.amend(plots, self._when_empty)

    def _fail(self, error: Exception) -> None:
        self.show_plots([], f"This chart could not be drawn: {error}")
