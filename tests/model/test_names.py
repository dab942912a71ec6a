import re
from pathlib import Path

import pytest

from engine.solving.clock import Clock
from engine.studies.clearing.model import ClearingModel
from engine.studies.clearing.scenarios import scenarios_of
from engine.workflows.run import inputs_of
from tests.studies.clearing.grid_cases import random_grid_case


def program_of(seed, plain):
    inputs = inputs_of(random_grid_case(seed, losses=seed % 2))
    return ClearingModel(inputs, scenarios_of(inputs)[0], Clock(), plain=plain).program


def test_every_column_and_row_has_a_name_of_its_own():
    for seed in range(12):
        program = program_of(seed, plain=seed % 3)
        assert len(set(program.names.columns())) == len(program.cost)
        assert len(set(program.names.rows())) == len(program.rows)


@pytest.mark.slow
def test_the_model_page_has_every_name_of_the_documented_model():
    page = (Path(__file__).parents[2] / "docs" / "model.md").read_text(encoding="utf-8")
    programs = [program_of(seed, plain=True) for seed in range(40)]
    names = {name for program in programs for name, _ in (*program.names.rows(), *program.names.columns())}
    assert len(names) > 80 and names - set(re.findall(r"\w+", page)) == set()
