"""A Pyomo model whose translation for a solver obeys a clock."""

from collections.abc import Iterator
from typing import Any

from engine.solving.algebra import ConcreteModel
from engine.solving.clock import Clock


class StoppableModel(ConcreteModel):
    """Pyomo's writers take no callback, but they ask the model for its constraints one at a time."""

    def __init__(self, clock: Clock) -> None:
        super().__init__()
        self.clock = clock

    def component_data_objects(self, *arguments: Any, **options: Any) -> Iterator[Any]:
        return self.clock.watching(super().component_data_objects(*arguments, **options))
