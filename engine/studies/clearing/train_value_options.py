"""The declaration of "Is the train worth it?", apart from its work so that start-up stays light."""

from dataclasses import dataclass

from engine.case.fields import reference
from engine.studies.study import Analysis, deferred


@dataclass(frozen=True)
class TrainValueOptions:
    train: str | None = reference("batteries", "The train to judge. Blank judges all the trains together.", None)


TRAIN_VALUE = Analysis(
    "train_value",
    "Is the train worth it?",
    "Solves the case with no train, with the same battery fixed at each station, and with the train.",
    deferred("engine.studies.clearing.train_value", "train_value"),
    TrainValueOptions,
)
