"""Which declared field a header means, however its case, spaces and unit are written."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from engine.case.fields import Field
from engine.case.units import factor, split_unit

_UNIT_SUFFIX = re.compile(r"_(mw_h|[km]wh?|mvar?|hours|h|s|pu|deg)$")
_REPEAT = re.compile(r"(.*) #[0-9]+", re.DOTALL)
_UNIT_LIKE = re.compile(r"[/%Ω]|^(ohms?|rad|radians|k?a|k?v|hp|[km]?var|[kmg]j|(mm)?btu|weeks?)$", re.IGNORECASE)


@dataclass(frozen=True)
class Meaning:
    field: Field
    unit: str = ""
    """As the header gives it."""
    factor: Fraction | None = Fraction(1)
    """From that unit to the field's; None if it is a unit that cannot be converted."""


def words_of(header: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", header).casefold())


def key_of(header: str) -> str:
    """What is left of a name without its letter case, spaces and punctuation."""
    return "".join(words_of(header))


def stem_of(field: Field) -> str:
    """A field's name without the unit at its end."""
    return _UNIT_SUFFIX.sub("", field.name)


def repeat_of(name: str, count: int) -> str:
    """The name for a column whose header is there already."""
    return f"{name} #{count}"


def repeated(column: str) -> str:
    """The column that this one repeats, or nothing."""
    found = _REPEAT.fullmatch(column)
    return found[1] if found else ""


def meaning_of(header: str, fields: Iterable[Field]) -> Meaning | None:
    """The field that a header names, as `MAX_MW`, `Max (MW)` and `max kW` all name max_mw."""
    fields = list(fields)
    name, unit = split_unit(header)
    whole, bare, words = key_of(header), key_of(name), words_of(name)
    found = []
    for field in fields:
        stem = words_of(stem_of(field))
        if unit and bare in (key_of(field.name), "".join(stem)):
            found += _with_unit(field, unit)
        elif not unit and field.unit and words[: len(stem)] == stem and (rest := "/".join(words[len(stem) :])):
            by = factor(rest, field.unit) if not rest.isdigit() else None
            found += [Meaning(field, rest, by)] if by else []
        if whole == key_of(field.name) and not any(meaning.field is field and meaning.factor for meaning in found):
            found.append(Meaning(field))
    return min(found, key=lambda meaning: meaning.factor is None, default=None)


def _with_unit(field: Field, unit: str) -> list[Meaning]:
    """Brackets may also hold a remark, as in `max_mw (old)`, which makes the column the user's own."""
    if (by := factor(unit, field.unit)) is not None:
        return [Meaning(field, unit, by)]
    if field.unit.startswith("$/") and factor(unit, "$") == 1:
        return [Meaning(field, unit)]
    known = any(factor(unit, other) for other in ("MW", "MWh", "h", "$", "deg"))
    if not field.unit:
        return [Meaning(field, unit)] if known or key_of(unit) in _FORMS else []
    return [Meaning(field, unit, None)] if known or _UNIT_LIKE.search(unit) else []


_FORMS = {"yesno", "yn", "truefalse", "01", "10", "text", "id", "optional", "required", "km", "m", "t", "kg", "lb"}
