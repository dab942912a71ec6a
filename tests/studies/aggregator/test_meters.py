"""Meter files as cases."""

from datetime import datetime, timedelta

import pandas as pd
import pytest
from pytest import approx

import engine
from engine.case.problems import CaseError
from tests.studies.aggregator.cases import solved


def write(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]), encoding="utf-8")
    return path


def citylearn(folder):
    """From the last hour of July 2016, for four days. Home 2's meter is off for most of the third."""
    stamps = [datetime(2016, 7, 31, 23) + timedelta(hours=step) for step in range(97)]
    rows = [
        (
            s.month,
            s.hour + 1,
            s.isoweekday(),
            0.25,
            s.day,
            0 if s.day == 3 and s.hour > 4 else s.day,
            500 * (s.hour == 12),
        )
        for s in stamps
    ]
    return write(folder / "meters.csv", "month,hour,day_type,price,load_kwh_1,load_kwh_2,pv_w_per_kw_1", rows)


@pytest.mark.slow
def test_citylearns_layout_with_a_gap(tmp_path):
    write(tmp_path / "homes.csv", "home,pv_kw,battery_kwh,battery_kw,battery_efficiency", [(1, 4, 6, 5, 0.81)])
    case = engine.read_case(citylearn(tmp_path), lookback_days=2)
    profiles = case.sheet("profiles")
    assert (profiles.column("load 1"), profiles.column("load 2")) == ([3.5] * 24, [3] * 24)
    assert profiles.column("pv 1") == [0] * 12 + [2] + [0] * 11
    assert case.sheet("tariffs").column("price") == [250]
    assert case.sheet("home_batteries").column("charge_efficiency") == [0.9]
    (gaps,) = (remark.message for remark in case.remarks if "whole days" in remark.message)
    assert gaps.endswith(": load 2 (2 from 2016-08-02 to 2016-08-04).")
    assert solved(case, mip_gap=0.05, draws=0).figures["households"] == 2


def test_what_a_meter_file_lacks_is_named(tmp_path):
    path = citylearn(tmp_path)
    with pytest.raises(CaseError, match="columns home and pv_kw"):
        engine.read_case(path)
    write(tmp_path / "homes.csv", "home,pv_kw", [(1, 4)])
    with pytest.raises(CaseError, match="no whole day of load before 2016-08-01"):
        engine.read_case(path, day="2016-08-01")
    lines = path.read_text(encoding="utf-8").splitlines()
    path.write_text("\n".join(lines[:9] + lines[10:]), encoding="utf-8")
    with pytest.raises(CaseError, match=r"cell B10 \(hour\).*no row missing"):
        engine.read_case(path)


@pytest.mark.parametrize(("header", "kw"), [(",GC,GG", 1.5), ("time,load_kwh_A,pv_kwh_A", 3)])
def test_half_hours_are_averaged_and_the_day_to_plan_is_not_seen(tmp_path, header, kw):
    stamps = [datetime(2012, 1, 20) + timedelta(minutes=30 * step) for step in range(96)]
    rows = [(s, 1 + s.minute / 30 if s.day == 20 else 9, 0) for s in stamps]
    case = engine.read_case(write(tmp_path / "A.csv", header, rows), day="2012-01-21")
    assert case.sheet("profiles").columns == ["period", "load A"]
    assert case.sheet("profiles").column("load A") == [kw] * 24


@pytest.mark.slow
def test_the_published_files(shared_data):
    path = shared_data / "households" / "ausgrid_customer12_2011-2012.csv"
    week = pd.read_csv(path, index_col=0, parse_dates=True).loc["2012-01-08":"2012-01-14"]
    profiles = engine.read_case(path, day="2012-01-15").sheet("profiles")
    assert profiles.column(f"pv {path.stem}") == approx(week["GG"].groupby(week.index.hour).mean().tolist(), abs=1e-4)

    path = shared_data / "households" / "citylearn2022_17homes_hourly.csv"
    week = pd.read_csv(path).iloc[1 : 1 + 7 * 24].groupby("hour").mean()
    case = engine.read_case(path, day="2016-08-08")
    assert case.sheet("profiles").column("load 1") == approx(week["load_kwh_1"].tolist(), abs=1e-4)
    assert case.sheet("profiles").column("pv 4") == approx((week["pv_w_per_kw_4"] * 5 / 1000).tolist(), abs=1e-4)
    # Home 12's meter reads zero for hours on end in every day of the file.
    zeros = (pd.read_csv(path)["load_kwh_12"] == 0).rolling(3).sum() == 3
    assert zeros.iloc[1:8737].to_numpy().reshape(-1, 24).any(axis=1).all()
    case = engine.read_case(path)
    assert case.sheet("households").column("name") == [str(home) for home in range(1, 18) if home != 12]
    assert any(remark.message.endswith("left out: 12.") for remark in case.remarks)
