"""Hand a Pyomo model to HiGHS as one matrix, which is the quickest route that Pyomo offers."""

import math
import time
from typing import Any

import highspy
import numpy as np
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from benchmarks.answer import Answer, SolverOptions, answer_of


def solve_model(model: Any, options: SolverOptions) -> Answer:
    """Minimise a linear model."""
    try:
        form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    except InfeasibleConstraintException:
        return Answer("infeasible")
    matrix, rhs = form.A.tocsc(), np.array(form.rhs, dtype=float)
    sense = np.array([row.bound_type for row in form.rows])
    bounds = np.array([column.bounds for column in form.columns], dtype=float).reshape(-1, 2)
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.offset_ = form.c.toarray()[0], float(form.c_offset[0])
    lp.col_lower_, lp.col_upper_ = np.where(np.isnan(bounds), [-math.inf, math.inf], bounds).T
    lp.row_lower_, lp.row_upper_ = np.where(sense <= 0, rhs, -math.inf), np.where(sense >= 0, rhs, math.inf)
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    lp.integrality_ = [highspy.HighsVarType(int(column.is_integer())) for column in form.columns]

    highs = highspy.Highs()
    for name, value in {"output_flag": False, **options.for_highs()}.items():
        highs.setOptionValue(name, value)
    highs.passModel(lp)
    found: list[tuple[float, float]] = []
    highs.cbMipImprovingSolution.subscribe(lambda at: found.append((time.time(), at.data_out.objective_function_value)))
    highs.run()
    answer = answer_of(highs)
    answer.schedules.extend(found)
    return answer
