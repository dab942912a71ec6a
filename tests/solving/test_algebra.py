import subprocess
import sys
from pathlib import Path

CHECK = """
import sys
import engine.studies.clearing.method, engine.studies.reactive_market.method
assert "scipy.stats" not in sys.modules
from pyomo.common.dependencies.scipy import stats
import scipy.integrate
assert stats.norm.cdf(0) == 0.5 and scipy.integrate.trapezoid([1, 3]) == 2
"""


def test_a_solve_starts_without_scipy_s_statistics_which_still_load_when_asked_for():
    done = subprocess.run([sys.executable, "-c", CHECK], cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
