import pytest

from engine.case.case import Case
from engine.case.fields import Kind
from engine.case.parsing import parse
from engine.io.opening import read_case
from engine.resources import samples
from engine.studies import STUDIES, study_of
from engine.studies.sketch.parts import parts_of
from engine.studies.sketch.reading import Entry, Sketch


@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_all_that_needs_a_bus_or_a_station_can_be_drawn_and_starts_with_every_required_value(study):
    parts = parts_of(study)
    assert bool(parts) == bool(study.network_map)
    for table in study.tables if parts else ():
        if any(field.required and field.refers_to in ("buses", "stations") for field in table.fields):
            assert table.name in {part.sheet for part in parts}
    for part in parts:
        needed = {each.name for each in study.table(part.sheet).fields if each.required and each.kind is not Kind.NAME}
        assert needed <= {*part.ends, *(column for column, value in part.start.items() if value is not None)}


@pytest.mark.parametrize("name", ["first_train", "rail_trading", "reactive_market"])
def test_a_sketch_of_a_sound_case_is_the_studys_own_map(name):
    case = read_case(next(path for path in samples() if path.stem == name))
    study = study_of(case)
    own, sketch = study.network_map(parse(case, study.inputs)[0], None, ""), Sketch(case, study)
    drawn = sketch.network(sketch.given)
    assert (drawn.nodes, drawn.stations, drawn.tracks) == (own.nodes, own.stations, own.tracks)
    assert list(drawn.links.values()) == list(own.links.values()) and not sketch.loose


def test_what_stands_at_nothing_is_loose_and_a_blank_row_is_nothing():
    lines = [{"name": "a", "from_bus": "A", "to_bus": end} for end in ("A", "Z", None, "b")]
    sketch = Sketch(Case.of(buses=[{"name": "A"}, {"name": None}, {"name": "B"}], lines=lines), STUDIES["clearing"])
    assert (sketch.nodes, sketch.lines) == ([Entry("buses", 0), Entry("buses", 2)], [Entry("lines", 3)])
    assert sketch.loose == [Entry("lines", row) for row in range(3)]
