import dataclasses
import io
import json
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from engine.case.problems import CaseError, Problem
from engine.io.archive.runs import read_content, read_label, write_archive
from engine.studies import study_of
from engine.studies.runs.single import verified
from engine.studies.study import Findings
from engine.workflows.compare import compare
from engine.workflows.run import solve
from tests.io.books import parts_of, write_parts
from tests.studies.variants.cases import town

RELEASED = Path(__file__).parents[1] / "fixtures" / "kept_run_format_1.zip"


def kept(folder, content, **label):
    with (folder / "run.zip").open("wb") as file:
        write_archive(file, label, content)
    return folder / "run.zip"


def assert_same(one, other):
    assert type(one) is type(other) or isinstance(one, np.generic)
    if isinstance(one, pd.DataFrame):
        pd.testing.assert_frame_equal(one, other, check_exact=True, check_column_type=False)
    elif dataclasses.is_dataclass(one):
        for field in dataclasses.fields(one):
            if field.name not in ("workbook", "state", "decisions"):
                assert_same(getattr(one, field.name), getattr(other, field.name))
    elif isinstance(one, dict):
        assert_same([*one.items()], [*other.items()])
    elif isinstance(one, list | tuple):
        for pair in zip(one, other, strict=True):
            assert_same(*pair)
    elif isinstance(one, np.ndarray) or one != other:
        np.testing.assert_equal(one, other)


@pytest.fixture(scope="module")
def result():
    return solve(town())


def test_findings_come_back_whole_with_their_runs_tables_and_charts(tmp_path, result):
    dearer = town()
    dearer.sheets["units"].set(0, "linear_cost", 11.5)
    dearer.sheets["about"] = type(dearer.sheet("units"))(["topic", "note"], [[True, datetime(2030, 1, 2, 3)]])
    found = compare({"Base": result, "Dearer": solve(dearer)})
    found.plots += [plot for chart in study_of(dearer).charts for plot in chart.plots(result, result.stages[0])]
    found.data = {"best": {(1, "a"): np.float32(0.5)}, "problem": Problem("x", dearer.place("units", 0, "bus"))}
    found.tables["Odd"] = pd.DataFrame(
        {
            "mixed": [1, True, None, 1.0, "1"],
            "text": ["a", None, "", "a", "é"],
            "kind": pd.Categorical([*"babab"]),
            "when": pd.date_range("2030", periods=5),
            "count": pd.array([1, None, 3, 4, 5], dtype="Int64"),
            7: [np.inf, np.nan, -0.0, 0.1 + 0.2, 1e-300],
        }
    ).set_axis(pd.Index([*"vwxyz"], name="key"))
    found.tables["Empty"] = pd.DataFrame({"a": []})
    path = kept(tmp_path, found, name="Both", basis=dearer)
    assert_same(found, read_content(path))
    assert read_label(path, {}) == {"name": "Both", "basis": dearer}


def test_a_run_kept_by_a_release_opens_and_still_verifies():
    result = read_content(RELEASED)
    assert result.verified and result.objective == pytest.approx(1900) and verified(result).verified
    assert read_label(RELEASED, {})["basis"] == town()


def test_fields_that_come_and_go_are_no_obstacle_but_a_newer_format_is_named(tmp_path, result):
    parts = parts_of(kept(tmp_path, result))
    content = json.loads(parts["content.json"])
    content["result"]["yet_to_come"] = content["result"].pop("seconds")
    assert read_content(write_parts(tmp_path / "a.zip", parts | {"content.json": json.dumps(content)})).verified
    with pytest.raises(CaseError, match="newer Switchyard"):
        read_content(write_parts(tmp_path / "b.zip", parts | {"label.json": '{"format": 2}'}))


@pytest.mark.slow
def test_a_damaged_file_is_refused_and_no_pickle_is_read(tmp_path, result):
    path = kept(tmp_path, result)
    whole, parts = path.read_bytes(), parts_of(path)
    for at in range(200, len(whole) - 200, len(whole) // 12):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 16]) + whole[at + 1 :])
        try:
            again = read_content(path)
        except CaseError as error:
            assert "damaged" in str(error)
        else:
            assert_same(result, again)
    np.save(pickled := io.BytesIO(), np.array([Findings], dtype=object))
    with pytest.raises(CaseError, match="damaged"):
        read_content(write_parts(path, parts | {"arrays/0.npy": pickled.getvalue()}))
