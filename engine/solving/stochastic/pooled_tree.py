"""Search pooled scenarios by our own tree. One tree serves every pooling, so pools are split only for a schedule that
holds the bound down."""

import time

from engine.solving.milp.search import REPORT_SECONDS, SearchOptions, search
from engine.solving.milp.tree import Tree
from engine.solving.program import Program
from engine.solving.stochastic.pooled_search import PooledSearch

_ROUNDED_GAP = 0.2
"""So wide that rounding alone meets it, which gives a first schedule at once."""
_MOST_NODES = 5_000
"""A tree that needs more than this needs cuts too, so HiGHS takes over."""
_ERROR_SHARE = 0.05
"""The share of the gap that splitting leaves as error. It is small, since each split costs the tree its bases."""


def search_by_tree(state: PooledSearch) -> None:
    """It may end short of the gap. Raises Stopped."""

    def relaxation() -> Program:
        return state.pooled.program.without(state.pooled.program.hints.dispensable)

    first = search(state.pooled.program, _ROUNDED_GAP, state.clock, options=SearchOptions(prove=False))
    state.bound = max(state.bound, first.bound)
    if first.best:
        state.price(state.pooled.spread(first.best.x))
    if state.done:
        return
    tree, due = Tree(relaxation(), state.cutoff, state.clock), 0.0
    for leaf in tree.search():
        if leaf:
            relaxed, is_lowest = leaf
            state.price(state.pooled.spread(relaxed.x))
            if is_lowest and relaxed.objective < state.cutoff():
                if not state.mend(relaxed, _ERROR_SHARE):
                    return
                tree.relax_to(relaxation())
        state.bound = max(state.bound, tree.bound)
        if time.monotonic() >= due:
            state.show()
            due = time.monotonic() + REPORT_SECONDS
        if tree.nodes > _MOST_NODES:
            return
