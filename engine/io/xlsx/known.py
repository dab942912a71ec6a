"""The tables and settings that a workbook may hold, and the words by which a table's header is known."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

from engine.case.fields import Field, Table
from engine.case.headers import Meaning, key_of, likely_meanings, meaning_of, name_and_unit
from engine.case.matches import MATCHES, Matches
from engine.case.variants import VARIANTS
from engine.studies import STUDIES


@cache
def known_tables(study: str) -> Mapping[str, Table]:
    """The tables of every study, since a case's study can be switched. Where two differ, this study's wins."""
    tables: dict[str, Table] = {}
    for each in sorted(STUDIES.values(), key=lambda each: each.name != study):
        for table in each.tables:
            first = tables.setdefault(table.name, table)
            tables[table.name] = replace(first, fields=_distinct([*first.fields, *table.fields]))
    return tables | {VARIANTS.name: VARIANTS, MATCHES.name: MATCHES}


@cache
def known_settings(study: str) -> tuple[Field, ...]:
    studies = sorted(STUDIES.values(), key=lambda each: each.name != study)
    return _distinct(field for each in studies for field in each.settings)


def _distinct(fields: Iterable[Field]) -> tuple[Field, ...]:
    by_name: dict[str, Field] = {}
    for each in fields:
        by_name.setdefault(each.name, each)
    return tuple(by_name.values())


@dataclass
class Sought:
    """A table that is looked for on a sheet."""

    table: Table
    study: str = ""
    matches: Matches = field(default_factory=Matches)
    profiles: Mapping[str, Field] = field(default_factory=dict)
    """On `profiles`, the names that other sheets use, each with the field that uses it."""

    @cached_property
    def in_study(self) -> tuple[Field, ...]:
        """The fields that this study uses. Only these go by other names."""
        own = STUDIES[self.study].table(self.table.name) if self.study in STUDIES else None
        return (own or self.table).fields

    @cached_property
    def required(self) -> set[str]:
        return {each.name for each in self.in_study if each.required}

    @cached_property
    def _wanted(self) -> set[str]:
        return set(map(key_of, self.profiles))

    def profile_keys(self, header: str) -> set[str]:
        """The keys of the wanted profiles that a header names, with or without a unit."""
        return self._wanted.intersection(map(key_of, (header, *(name for name, _ in name_and_unit(header)))))

    def is_profile(self, header: str) -> bool:
        return bool(self.profile_keys(header))

    def exact(self, header: str) -> Meaning | None:
        return meaning_of(header, self.table.fields)

    def likely(self, header: str) -> list[Meaning]:
        return likely_meanings(header, self.table.name, self.in_study)

    def named_by(self, header: str) -> tuple[str, bool]:
        """The field or profile that a header seems to name, or nothing; and whether by its declared name."""
        if self.is_profile(header):
            return key_of(header), True
        if exact := self.exact(header):
            return exact.field.name, True
        said = self.exact(self.matches.means(self.table.name, header).partition(",")[0])
        return next((meaning.field.name for meaning in ([said] if said else self.likely(header))), ""), False
