"""Choose how to search a program: whole, or on pooled scenarios by our own tree or by HiGHS."""

from collections.abc import Callable
from contextlib import suppress

from engine.chosen_solver import HIGHS, chosen_solver
from engine.solving.clock import Clock, Stopped
from engine.solving.milp.cuts import worth_cutting
from engine.solving.milp.outcome import MipResult
from engine.solving.milp.search import SearchOptions, search
from engine.solving.program import Program, Vector
from engine.solving.stochastic.pooled_search import PooledSearch
from engine.solving.stochastic.pooled_tree import search_by_tree
from engine.solving.stochastic.pooling import Pooled, first_pools

_LARGE = 20_000
"""With fewer columns than this and no routes to choose, the whole program is quick enough."""
_LEVELS, _TREE_LEVELS = (5, 3, 1), 3
_FIRST_SIZE = 0.4
"""The largest share of the program's columns that the first relaxation may have."""
_TINY = 5_000
"""Up to this many columns pooling saves too little to forgo an exact proof."""
_MOST_INTEGERS, _EXACT_WORK = 2_000, 20_000_000
"""The most integer columns for an exact proof to be tried, and its nodes times the entries of the matrix."""


def search_scenarios(
    program: Program, gap: float, clock: Clock, on_change: Callable[[MipResult], None], start: Vector | None = None
) -> MipResult:
    """As `search`, but quicker where the program has many like scenarios, and exact where that is cheap."""
    size = len(program.cost)
    if size <= _TINY or (pooled := _first_relaxation(program)) is None:
        is_small = size <= _LARGE and program.integer.sum() <= _MOST_INTEGERS
        nodes = _EXACT_WORK // max(program.rows.matrix.nnz, 1000) if is_small else 0
        return search(program, gap, clock, on_change, start, SearchOptions(exact_nodes=nodes))
    state = PooledSearch(program, pooled, gap, clock, on_change)
    with suppress(Stopped):
        if start is not None:
            state.price(start)
        if _suits_a_tree(program):
            search_by_tree(state)
        state.finish()
    return state.outcome


def _suits_a_tree(program: Program) -> bool:
    return chosen_solver() == HIGHS and not worth_cutting(program.hints.switches)


def _first_relaxation(program: Program) -> Pooled | None:
    hints, size = program.hints, len(program.cost)
    if hints.scenarios and program.integer.any() and (hints.paths or size > _LARGE):
        if _suits_a_tree(program):
            return Pooled(program, first_pools(hints.scenarios, _TREE_LEVELS))
        for levels in _LEVELS:
            pooled = Pooled(program, first_pools(hints.scenarios, levels))
            if len(pooled.program.cost) <= _FIRST_SIZE * size:
                return pooled
    return None
