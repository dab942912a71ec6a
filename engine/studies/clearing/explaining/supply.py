"""Who supplies one more MWh at a bus, what ties that to other periods, and whether there is only one answer."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.case.problems import listed
from engine.studies.clearing.margin.changes import SHARED
from engine.studies.clearing.margin.response import Move, Response, Tie
from engine.studies.clearing.margin.solved import Solved
from engine.studies.clearing.margin.tracing import same, trace
from engine.studies.clearing.outputs import DAY_AHEAD, EXPECTED
from engine.studies.explaining.declaration import Breakdown
from engine.studies.explaining.wording import dollars, per_mwh, periods_from, sentence, size

_MOST_NAMED = 6
_SUPPLIERS = ("unit", "renewable")
_UNTRACED = (
    "The result's tables do not show which units set this price, so none is named. It rests on {}, which they do not "
    "keep."
)


class Supply:
    """`t` counts from the solve's first period. Costs are per MWh of the stage's own price."""

    def __init__(self, solved: Solved, bus: int, t: int, stage: str, price: float) -> None:
        self._solved, self._t, self._price, self._names = solved, t, price, list(solved.stages)
        self._is_relaxed = solved.inputs.settings.pricing == "relaxed"
        stages = np.array(
            [stage in (name, DAY_AHEAD) or (stage == EXPECTED and name != DAY_AHEAD) for name in self._names]
        )
        self._weight = weight = float(solved.probabilities[stages].sum())
        self._trace = found = trace(solved, stages, bus, t, None if self._is_relaxed else price * weight)

        def sure(response: Response | None, sign: int) -> Response | None:
            is_sure = found and response and (found.is_whole or same(sign * response.cost, price * weight))
            return response if is_sure else None

        self._more, self._less = (sure(found.more, 1), sure(found.less, -1)) if found else (None, None)
        self.one_more = self._more.cost / weight if self._more else None
        self.one_less = -self._less.cost / weight if self._less else None
        """What one more MWh would cost, and one less would save. None if it cannot be met, or is not known."""
        self._response, self._sign = (self._more, 1) if self._more else (self._less, -1)
        self.moves: list[Move] = []
        self._rivals: list[list[Move]] = []
        self._ties: list[Tie] = []
        if found and self._response:
            self.moves = self._worth_naming(found.margin.moves(self._response.changes))
            self._rivals = [self._worth_naming(each) for each in found.margin.rivals(self._response)]
            self._ties = found.margin.ties(self._response)

    def _worth_naming(self, moves: Sequence[Move]) -> list[Move]:
        """A day-ahead schedule with scenarios behind it costs nothing, so how it changes is a matter of chance."""
        return [
            replace(move, cost=move.cost / self._weight)
            for move in moves
            if abs(move.cost) > 1e-9
            or (move.action.is_energy and abs(move.change) > 1e-6 and self._solved.probabilities[move.stage] > 0)
        ]

    def _is_price(self, cost: float | None) -> bool:
        return cost is not None and same(cost * self._weight, self._price * self._weight)

    @property
    def is_unique(self) -> bool | None:
        """None if that is not known."""
        if self._is_price(self.one_more) and self._is_price(self.one_less):
            return not self._is_relaxed or None
        return False if self._trace and self._trace.is_whole and not self._is_relaxed else None

    def _unit_cost(self, move: Move) -> float:
        share = 1 if move.stage == SHARED else self._solved.probabilities[move.stage]
        return float(move.cost * self._weight / share / move.change) if move.change else 0.0

    def _doing(self, move: Move) -> str:
        if not move.change:
            return f"the joint cost of power and heat at {move.name} would change"
        words = move.action.words.format(
            name=move.name, amount=size(move.change), more="more" if move.change > 0 else "less"
        )
        words += "" if move.period == self._t else f" in period {self._solved.first + move.period + 1}"
        if not round(cost := self._unit_cost(move), 2):
            return words + " at no cost" * (move.action.kind in _SUPPLIERS)
        if move.action.kind == "shifted load":
            return f"{words}, worth {per_mwh(-cost)} to it"
        return f"{words} at {per_mwh(cost) if 'MWh' in move.action.words else dollars(cost) + '/MW'}"

    def _all_doing(self, moves: Sequence[Move], stage: int) -> str:
        """Of many moves, those that count for most in the price."""
        own = [move for move in moves if move.stage in (stage, SHARED)]
        if len(own) <= _MOST_NAMED:
            return listed(map(self._doing, own)) or "nothing that has a cost would change"
        main = sorted(own, key=lambda move: -abs(move.cost))[: _MOST_NAMED - 1]
        others = f"there would be {len(own) - len(main)} other changes"
        return listed([*(self._doing(move) for move in own if move in main), others])

    def words(self, stage: int) -> Iterator[str]:
        """Paragraphs, which go into one of the dispatches."""
        if not self._response:
            if self._trace and self._trace.is_whole:
                yield (
                    "With the commitment held, this bus can take neither more load nor less, so its price means "
                    "nothing."
                )
            else:
                yield self._untraced()
            return
        if self._more:
            lead = "To supply one more MWh there"
        elif self._trace and self._trace.is_whole:
            lead = "With the commitment held, no more can be supplied there. With one MWh less"
        else:
            lead = "With one MWh less load there"
        told = {self._all_doing(self.moves, each) for each in range(1, len(self._names))}
        lead += f" in scenario {self._names[stage]}" * (len(told) > 1)
        said = [f"{lead}, {self._all_doing(self.moves, stage)}."]
        yield " ".join([*said, *self._tie_words(), *self._held_back(stage)])
        if doubts := [*self._doubts(stage), *self._rival_words()]:
            yield " ".join(doubts)

    def _untraced(self) -> str:
        if self._solved.is_rolled and not self._is_relaxed:
            return _UNTRACED.format("periods outside this step of the rolling horizon, as the solve saw them")
        return _UNTRACED.format(
            "a model in which units may be partly on" if self._is_relaxed else "some of the solve's own decisions"
        )

    def _tie_words(self) -> Iterator[str]:
        by_periods: dict[frozenset[int], list[str]] = {}
        for tie in self._ties:
            if tie.beyond is None:
                by_periods.setdefault(tie.periods - {self._t}, []).append(tie.words)
            else:
                worth = dollars(self._sign * tie.beyond / self._weight)
                yield sentence(f"{tie.words} ties this price to periods outside this step of the rolling horizon")
                yield f"They make up {worth} of it, but the result does not keep what would change in them."
        within = by_periods.pop(frozenset(), None)
        for periods, words in by_periods.items():
            verb = "tie" if words[1:] else "ties"
            yield sentence(f"{listed(words)} {verb} this price to {periods_from(self._solved.first, periods)}")
        if within:
            yield f"It is also shaped by {listed(within)}."

    def _held_back(self, stage: int) -> Iterator[str]:
        if self._trace and self._more and not self._is_relaxed:
            limits = self._trace.margin.held_back(self._more, stage, self._t, self._solved.duals)
            if limits := [words for words in limits if all(words != tie.words for tie in self._ties)]:
                yield f"Supply that costs less than the price at its own bus is held back by {listed(limits, 4)}."

    def _doubts(self, stage: int) -> Iterator[str]:
        cost = self.one_more if self._more else self.one_less
        assert self._trace and cost is not None
        if self._is_relaxed:
            yield f"That comes to {per_mwh(cost)} with the commitment held."
            yield (
                "Pricing is relaxed, so the price itself comes from a model in which units may be partly on, and "
                "bear their start-up and no-load costs."
            )
        elif self.is_unique is False:
            more = "cannot be had" if self.one_more is None else f"would cost {dollars(self.one_more)}"
            less = "cannot be taken up" if self.one_less is None else f"would save {dollars(self.one_less)}"
            yield f"This price is not unique: one more MWh {more}, and one less {less}."
            if self._more and self._less:
                moves = self._worth_naming(self._trace.margin.moves(self._less.changes))
                yield f"With one less, {self._all_doing(moves, stage)}."
            yield (
                "Any price between the two clears the market equally well."
                if self._more and self._less
                else "Other prices clear the market equally well."
            )

    def _stand_ins(self) -> list[tuple[str, int]]:
        own = {(move.name, move.period) for move in self.moves}
        others = ((move.name, move.period) for rival in self._rivals for move in rival if move.action.is_energy)
        return [each for each in dict.fromkeys(others) if each not in own]

    def _rival_words(self) -> Iterator[str]:
        periods: dict[str, list[int]] = {}
        for name, period in self._stand_ins():
            periods.setdefault(name, []).append(period)
        named = [
            name + f" in {periods_from(self._solved.first, own)}" * (own != [self._t]) for name, own in periods.items()
        ]
        if named:
            others = ", among others" * (len(named) > 3)
            yield f"There is a tie: it would cost the same with changes at {', and at '.join(named[:3])}{others}."
        elif self._rivals:
            yield "There is a tie: other shares would cost the same."

    def breakdown(self) -> Breakdown:
        alike: dict[tuple[str, str], list[Move]] = {}
        for move in self.moves:
            alike.setdefault(self._label(move), []).append(move)
        parts = [
            (f"{item}{self._scenarios_of(moves)}: {amount}", self._sign * sum(move.cost for move in moves))
            for (item, amount), moves in alike.items()
        ]
        parts += [
            (f"Outside this step, through {tie.words}", self._sign * tie.beyond / self._weight)
            for tie in self._ties
            if tie.beyond is not None
        ]
        if not self._is_price(total := sum(amount for _, amount in parts)) or not parts:
            why = "Relaxed pricing" if self._is_relaxed else "The price is not unique"
            parts.append((why if self._response else "Not traced", self._price - total))
        return Breakdown(
            "By what moves" if self._more or not self._less else "By the last MWh", "$/MWh", parts, "Price"
        )

    def _scenarios_of(self, moves: Sequence[Move]) -> str:
        names = [self._names[move.stage] for move in moves if move.stage > 0]
        if not names:
            return ""
        return ", in every scenario" if len(names) == len(self._names) - 1 else f", in {listed(names, 3)}"

    def _label(self, move: Move) -> tuple[str, str]:
        kind = "" if move.action.kind in (*_SUPPLIERS, "reserve", "flexible ramping") else f" ({move.action.kind})"
        when = "" if move.period == self._t else f", period {self._solved.first + move.period + 1}"
        share = f"{self._sign * move.change:+,.4g} {'MWh' if 'MWh' in move.action.words else 'MW'}"
        if not move.change:
            return f"{move.name}{when}", "its joint cost of power and heat"
        is_priced = move.cost or move.action.kind in _SUPPLIERS
        return f"{move.name}{kind}{when}", share + f" at {dollars(self._unit_cost(move))}" * bool(is_priced)

    def data(self) -> dict[str, Any]:
        first = self._solved.first + 1
        marginal = [
            {
                "kind": move.action.kind,
                "name": move.name,
                "period": first + move.period,
                "stage": None if move.stage == SHARED else self._names[move.stage],
                "change": self._sign * move.change,
                "adds": self._sign * move.cost,
            }
            for move in self.moves
        ]
        return {
            "one_more": self.one_more,
            "one_less": self.one_less,
            "unique": self.is_unique,
            "marginal": marginal,
            "tied": bool(self._rivals),
            "stand_ins": [{"name": name, "period": first + period} for name, period in self._stand_ins()],
        }
