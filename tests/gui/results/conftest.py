from tests.gui.charts.conftest import show  # noqa: F401
