"""What the explaining analyses ask for, apart from their work so that start-up stays light."""

from dataclasses import dataclass
from typing import Any

from engine.case.fields import choice, integer, reference, text


def _period(help: str) -> Any:
    return integer(f"{help} Periods count from 1.", None, minimum=1)


@dataclass(frozen=True)
class PriceOptions:
    bus: str = reference("buses", "The bus whose price to explain.")
    period: int | None = _period("Its period.")
    stage: str = text("A scenario's name, or expected. Blank means the day-ahead price.")


@dataclass(frozen=True)
class UnitOptions:
    unit: str = reference("units", "The unit.")
    period: int | None = _period("The period in which it is on or off.")


@dataclass(frozen=True)
class ForcedUnitOptions(UnitOptions):
    status: str = choice(("other", "on", "off"), "What to force it to be. With other, it is what it was not.")


@dataclass(frozen=True)
class JourneyOptions:
    train: str | None = reference("batteries", "The train. It may be blank if there is only one.", None)
    period: int | None = _period(
        "A period of the journey, or of the stay that follows it. Blank means the first journey."
    )


@dataclass(frozen=True)
class AreaOptions:
    area: str = reference("areas", "The area whose price to explain.")
