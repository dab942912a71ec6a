import math
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.io.model_files.safe_names import safe_parts, written
from engine.io.model_files.writing import write_model
from engine.solving.clock import Clock, Stopped
from engine.solving.named import NamedProgram
from tests.io.model_files.readers import names_in, optimum_in
from tests.solving.backends.programs import EVERY_SOLVER, random_program, solved_programs

AWKWARD = ["Unit A", "Unit_A", "Unit-A", "Ünït A", "北京", "上海", "a,b]: <= 1\n\\*", "x" * 300]
FORMATS = pytest.mark.parametrize("suffix", [".lp", ".mps"])


def named(program, maximise=False):
    """Names that are awkward, that repeat, and that are short enough to pass for the fixed format."""
    rows = [("e", ()), *[("limit", (AWKWARD[row % 8], "7")) for row in range(1, len(program.rows))]]
    return NamedProgram(program, [("x", ()), *(("on", (name,)) for name in AWKWARD[1:])], rows, (), maximise)


@FORMATS
@pytest.mark.parametrize("solver", EVERY_SOLVER)
def test_each_reader_finds_the_optimum_with_its_constant(tmp_path, suffix, solver):
    for number, (program, optimum) in enumerate(solved_programs()):
        maximise, path = number % 3 == 0, tmp_path / f"model{suffix}"
        write_model(named(program, maximise), path, ["A heading\nof two lines " * 100], Clock())
        expected = -optimum if maximise and optimum < math.inf else optimum
        assert optimum_in(path, solver) == pytest.approx(expected, abs=1e-4)


@FORMATS
def test_a_row_with_no_variable_that_cannot_hold_is_kept(tmp_path, suffix):
    program = next(program for program, optimum in solved_programs() if optimum < math.inf)
    rows = replace(program.rows, lower=np.where(np.arange(len(program.rows)) == 5, 0.5, program.rows.lower))
    write_model(named(replace(program, rows=rows)), path := tmp_path / f"model{suffix}", [], Clock())
    assert optimum_in(path) == math.inf


def test_names_have_square_brackets_where_the_format_allows(tmp_path):
    for name in ("model.mps", "model.LP"):
        write_model(named(random_program(0)), tmp_path / name, [], Clock())
    columns, rows = names_in(tmp_path / "model.mps")
    assert columns[:6] == ["x", "on[Unit_A]", "on[Unit_A~2]", "on[Unit_A~3]", "on[__]", "on[__~2]"]
    assert {"limit[Unit_A,7]", "limit[Unit_A,7]#2"} <= set(rows)
    text = (tmp_path / "model.LP").read_text(encoding="utf-8")
    assert " limit(Unit_A,7): " in text and " limit(Unit_A~3,7,max): " in text
    assert "\\ __~2 stands for '上海'." in text


@pytest.mark.slow
@given(st.lists(st.tuples(st.text(max_size=50) | st.text("a_ ~2,#", max_size=4), st.text("a,_", max_size=2))))
def test_any_names_become_safe_and_stay_distinct(indexes):
    names = [("on", index) for index in dict.fromkeys(indexes)]
    texts = written(names, safe_parts(names), "[]")
    assert len(set(texts)) == len(names)
    assert all(re.fullmatch(r"on\[[\w.~]{1,50},[\w.~]+\]", text, re.ASCII) for text in texts)


def test_a_stop_leaves_the_old_file_and_nothing_else(tmp_path):
    (path := tmp_path / "model.lp").write_text("old", encoding="ascii")
    with pytest.raises(Stopped):
        write_model(named(random_program(0)), path, [], Clock(lambda: True))
    assert (list(tmp_path.iterdir()), path.read_text(encoding="ascii")) == ([path], "old")
