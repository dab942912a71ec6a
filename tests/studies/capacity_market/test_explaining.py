import engine
from tests.studies.capacity_market.cases import area, auction, cleared


def test_an_import_limit_parts_two_prices_and_each_has_its_own_offer():
    """City needs 100 MW and can import 40."""
    areas, curves = [area("Grid"), area("City", "Grid", cetl=40)], {"Grid": [(300, 500)], "City": [(100, 500)]}
    result = cleared(auction(areas, curves, [("Grid", 1000, 20), ("City", 200, 90)]))
    city, grid = (engine.analyse(result, "explain_price", area=name) for name in ("City", "Grid"))
    assert city.tables["By place"].iloc[:, 1].tolist() == [20, 70, 90]
    assert "limit of 40 MW, which adds $70.00" in city.conclusion and "set by G2 (60 of 200 MW)" in city.conclusion
    assert "set by G1 (240 of 1,000 MW)" in grid.conclusion and "G2" not in grid.conclusion
