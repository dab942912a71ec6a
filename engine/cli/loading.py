"""From a command's words to a case."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from engine.case.case import Case
from engine.case.fields import fields_of
from engine.case.parsing import did_you_mean
from engine.case.problems import CaseError, Problem
from engine.io.opening import read_case
from engine.studies import overrides
from engine.studies.variants.checking import variant_case


def pairs(flag: str, words: Iterable[str]) -> list[tuple[str, str]]:
    """Each NAME=VALUE, in the order given."""
    found = []
    for word in words:
        name, equals, value = word.partition("=")
        if not equals or not name.strip():
            raise CaseError(f"{flag} takes NAME=VALUE with no spaces around the = sign, not '{word}'.")
        found.append((name.strip(), value.strip()))
    return found


def options_of(changes: Iterable[tuple[str, str]]) -> dict[str, str]:
    """An importer's options. The last of a name counts, but each `series` adds to those before it."""
    changes = list(changes)
    series = [value for name, value in changes if name == "series"]
    return dict(changes) | ({"series": "; ".join(series)} if series else {})


def load(path: Path, settings: Iterable[str], variant: Sequence[str] = ()) -> Case:
    """The case in a file, or its variant, after each `--set`. A name that the file's importer declares goes to that."""
    if variant[1:]:
        raise CaseError("Give --variant once. To solve several variants together, use 'switchyard variants'.")
    changes = pairs("--set", settings)
    option_names = _importer_options(path) if changes else []
    options = options_of((name, value) for name, value in changes if name in option_names)
    case = read_case(path, **options)
    case = variant_case(case, variant[0]) if variant else case
    problems: list[Problem] = []
    for name, value in changes:
        if name in options:
            continue
        try:
            case = overrides.apply(case, name, value)
        except CaseError as error:
            hint = did_you_mean(name, option_names)
            problems += [Problem(f"'{name}' is not an option of this file.{hint}")] if hint else error.problems
    if problems:
        raise CaseError(dict.fromkeys(problems))
    return case


def _importer_options(path: Path) -> list[str]:
    from engine.io.importers import importer_for

    importer = importer_for(path)
    return [field.name for field in fields_of(importer.options)] if importer else []
