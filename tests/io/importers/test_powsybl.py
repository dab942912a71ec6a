"""PSS/E RAW, UCTE-DEF and CGMES."""

import math
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

from engine.case.problems import CaseError
from engine.io.opening import read_case
from engine.workflows.run import solve
from tests.io.importers.samples import GRIDS, imported, named, rows, warned

EVERY_KIND = (GRIDS / "every_kind.raw").read_text(encoding="utf-8")


def flows(result):
    assert result.verified
    return dict(zip(result.table("flows")["line"], result.table("flows")["flow_mw"], strict=True))


def data_of(case):
    return {name: rows(case, name) for name in ("buses", "lines", "links", "loads", "units")}


def test_flows_split_by_reactance_and_the_lack_of_costs_is_said():
    case = read_case(GRIDS / "psse_a.raw")
    assert flows(solve(case)) == pytest.approx({"1-3": 60, "1-2": 30, "2-3": 30})
    assert "A RAW file has no costs" in warned(case)


def test_the_ac_study_solves_a_raw_file():
    case = read_case(GRIDS / "psse_a.raw")
    case.set_setting("study", "reactive_market")
    case.set_setting("settlement", "cost")
    assert solve(case).verified


def test_every_kind_of_record():
    case = read_case(GRIDS / "every_kind.raw")
    buses, lines = named(case, "buses"), named(case, "lines")
    assert {name: bus.get("label") for name, bus in buses.items()} == {
        **{"1": "NORTH", "2": "MID", "3": "SOUTH", "4": "TERT", "6": "FAR"},
        "2-3-4 star": None,
    }
    assert buses["2"]["shunt_mvar"] == 30
    columns = ("reactance_pu", "tap", "shift_deg", "limit_mw", "emergency_mw")
    # The star's legs are (0.10 + 0.16 - 0.14) / 2, (0.10 + 0.14 - 0.16) / 2 and (0.14 + 0.16 - 0.10) / 2.
    assert {name: tuple(round(line.get(key, 0), 9) for key in columns) for name, line in lines.items()} == {
        "1-2": (0.1, 0, 0, 250, 290),
        "1-2 (2)": (0.2, 0, 0, 0, 0),
        "3-6": (0.3, 0, 0, 50, 60),
        "1-3": (0.08, 1.05, 3, 200, 220),
        "2-3-4 winding 1": (0.06, 0, 0, 150, 170),
        "2-3-4 winding 2": (0.04, 1.02, 0, 140, 0),
        "2-3-4 winding 3": (0.1, 0, 0, 30, 0),
    }
    loads = {name: load["demand_mw"] for name, load in named(case, "loads").items()}
    assert loads == {"Load 3": 100, "Load 4": 10, "Load 6": 12, "Shunt 2": 2}
    assert [(unit["name"], unit["max_mw"]) for unit in rows(case, "units")] == [("G1", 400)]
    assert rows(case, "links") == [{"name": "DC A", "from_bus": "1", "to_bus": "6", "limit_mw": 20, "reverse_mw": 0}]
    said = ("on them: 5", "Load 3 (2) and Load 5", "G2", "1-2 (3) and 3-5", "impedance correction", "schedule: DC A")
    assert [text for text in said if text not in warned(case)] == []


def test_a_transformer_in_its_own_units(tmp_path):
    # 241.5 kV is 1.05 x 230, and 0.16 on 200 MVA is 0.08 on 100.
    own = EVERY_KIND.replace("1,3,0,'1 ',1,1,", "1,3,0,'1 ',2,2,").replace("0.002,0.08,100.0", "0.004,0.16,200.0")
    own = own.replace("1.05,0.0,3.0", "241.5,0.0,3.0").replace("\n1.0,0.0\n", "\n115.0,0.0\n")
    assert data_of(imported(tmp_path, "own.raw", own)) == data_of(read_case(GRIDS / "every_kind.raw"))


def small(version, switch=""):
    """One made-up grid, as each version lays it out."""
    twelve, new = version >= 34, ",0" * (version >= 35)
    ratings = "70,80,90" + ",0" * 9 * twelve
    sections = [
        *["GENERAL, THRSHZ=0.0001"] * twelve,
        "\n".join(f"{n},'A/{n}, B',230,1{',0,0' * (version < 31)},1,1" for n in (1, 2, 3)),
        "@!   I,'ID',STAT\n3,'1',1,1,1,50,5",
        *[""] * (version > 30),
        f"1,'1',0,0,30,-30,1,0{new},100,0,1,0,0,1,1,100,120,10\n2,'1',0,0,30,-30,1,0{new},100,0,1,0,0,1,0,100,9,0",
        "\n".join(f"1 2 '{n}' 0.01 0.1 0 {'NAME ' * twelve}{ratings},,,,,{n % 2} / a remark" for n in (1, 2)),
        *[switch] * twelve,
        f"2,3,0,'1',1,1,1,0,0,2,'T',1\n0,0.2\n0.98,0,0,{ratings}\n1,0",
    ]
    return f"0, 100, {version}\n\n\n" + "".join(f"{section}\n0 / END\n" for section in sections) + "Q\n"


@pytest.mark.parametrize("version", [30, 31, 32, 33, 34, 35])
def test_each_version(tmp_path, version):
    case = imported(tmp_path, "small.RAW", small(version))
    assert [
        (line["name"], line["reactance_pu"], line.get("tap"), line["limit_mw"], line["emergency_mw"])
        for line in rows(case, "lines")
    ] == [("1-2", 0.1, None, 70, 90), ("2-3", 0.2, 0.98, 70, 90)]
    assert [(unit["name"], unit["min_mw"], unit["max_mw"]) for unit in rows(case, "units")] == [("G1", 10, 120)]
    assert named(case, "buses")["3"]["label"] == "A/3, B"
    assert named(case, "loads")["Load 3"]["demand_mw"] == 50


def test_a_switching_device_is_a_short_line(tmp_path):
    case = imported(tmp_path, "small.raw", small(35, switch="1,3,'@1',0.0001,40" + ",0" * 11 + ",1"))
    assert named(case, "lines")["1-3 (@1)"]["limit_mw"] == 40


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("3,6,'1 '", "3,7,'1 '", "line 26: 'J' is bus 7, which is not in the bus data"),
        ("0.005,0.1,", "0.005,x,", "line 22: 'X' holds x"),
        ("2,'MID'", "1,'MID'", "line 5: 'I' is 1"),
        ("1.05,0.0,3.0", "0,0.0,3.0", "line 28: 'WINDV1' must be above 0"),
        (" 33,", " 29,", "version 30 to 35"),
        (EVERY_KIND[EVERY_KIND.index("0 / END OF BRANCH") :], "", "ends inside its branch data"),
        (EVERY_KIND[EVERY_KIND.index("1.05,0.0,3.0") :], "", "line 28: the file ends inside this record"),
        (EVERY_KIND, "", "does not start as"),
    ],
    ids=range(8),
)
def test_faults_name_their_line(tmp_path, old, new, said):
    with pytest.raises(CaseError, match=said):
        imported(tmp_path, "bad.raw", EVERY_KIND.replace(old, new))


@pytest.mark.slow
def test_rts_gmlc_agrees_with_its_own_tables(shared_data):
    case = read_case(shared_data / "rts_gmlc_more" / "RTS-GMLC.RAW")
    assert (len(rows(case, "buses")), len(rows(case, "lines"))) == (73, 120)
    assert sum(load["demand_mw"] for load in rows(case, "loads")) == pytest.approx(8550)
    assert solve(case).verified

    def branches(case):
        lines = rows(case, "lines")
        return sorted((*sorted((line["from_bus"], line["to_bus"])), line["reactance_pu"]) for line in lines)

    assert branches(case) == branches(read_case(shared_data / "rts_gmlc"))


UCTE = """##C 2007.05.01
Made-up numbers.
##N
##ZBE
BAAAAA11 North        0 3 400.00 0.00000 0.00000 -90.000 0.00000 0.00000 -300.00 100.000 -100.00
BBBBBB11 Middle       0 0        0.00000 0.00000 0.00000 0.00000
BCCCCC11 South        0 0        60.0000 10.0000 0.00000 0.00000
##ZXX
XBORDE11 Border       0 0        30.0000 0.00000 0.00000 0.00000
##L
BAAAAA11 BBBBBB11 1 0 0.0000 10.000 0.000000   1000
BBBBBB11 BCCCCC11 1 0 0.0000 10.000 0.000000   1000
BAAAAA11 BCCCCC11 1 0 0.0000 10.000 0.000000   1000
BAAAAA11 BCCCCC11 2 8 0.0000 10.000 0.000000   1000
BCCCCC11 XBORDE11 1 0 0.0000 10.000 0.000000   1000
"""


def test_ucte(tmp_path):
    case = imported(tmp_path, "ring.uct", UCTE)
    assert flows(solve(case)) == pytest.approx(
        {"BAAAAA11 BBBBBB11 1": 30, "BBBBBB11 BCCCCC11 1": 30, "BAAAAA11 BCCCCC11 1": 60, "BCCCCC11 XBORDE11 1": 30}
    )
    line = rows(case, "lines")[0]
    assert (line["limit_mw"], line["reactance_pu"]) == pytest.approx((math.sqrt(3) * 380, 10 * 100 / 380**2))
    assert "no costs" in warned(case) and "BAAAAA11 BCCCCC11 2" in warned(case)
    with pytest.raises(CaseError, match=r"ring\.uct could not be read"):
        imported(tmp_path, "ring.uct", "Something else")


def dc_flows(case, injections):
    """By a dense solve of the case's own lines."""
    index, lines = {name: i for i, name in enumerate(named(case, "buses"))}, rows(case, "lines")
    incidence, power = np.zeros((len(lines), len(index))), np.zeros(len(index))
    for row, line in zip(incidence, lines, strict=True):
        row[[index[line["from_bus"]], index[line["to_bus"]]]] = 1, -1
    for bus, mw in injections:
        power[index[bus]] += mw
    assert power.sum() == pytest.approx(0, abs=1e-3)
    b = np.array([100 / (line["reactance_pu"] * line.get("tap", 1)) for line in lines])
    shift = np.radians([line.get("shift_deg", 0) for line in lines])
    angles = np.linalg.lstsq(incidence.T * b @ incidence, power + incidence.T @ (b * shift))[0]
    return dict(zip((line["name"] for line in lines), b * (incidence @ angles - shift), strict=True))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("opened", ["model.zip", "folder", "folder/model_EQ.xml"])
def test_cgmes_flows_agree_with_powsybl_s_own(tmp_path, opened):
    """ENTSO-E's two test grids, which pypowsybl carries, have tie lines, phase shifters and three windings."""
    import pypowsybl

    network = pypowsybl.network.create_micro_grid_be_network()
    network.merge(pypowsybl.network.create_micro_grid_nl_network())
    network.flatten()
    # Without what it remembers of ENTSO-E's boundary set, the export stands by itself.
    plain = network.save_to_string("XIIDM", {"iidm.export.xml.included.extensions": "slackTerminal"})
    network = pypowsybl.network.load_from_string("plain.xiidm", re.sub("<iidm:(property|alias) .*", "", plain))
    (tmp_path / "folder").mkdir()
    network.save(tmp_path / "folder" / "model", "CGMES")
    (tmp_path / "folder" / "._model_EQ.xml").write_bytes(b"\0\5\26\7 left by macOS")
    shutil.make_archive(tmp_path / "model", "zip", tmp_path / "folder")
    case = read_case(tmp_path / opened)
    assert "._model" not in str(case.sheet("about").rows)
    (tmp_path / "folder" / "._model_EQ.xml").unlink()
    network = pypowsybl.network.load(shutil.make_archive(tmp_path / "model", "zip", tmp_path / "folder"))
    pypowsybl.loadflow.run_dc(network)
    units = named(case, "units")
    injections = [(units[unit.name]["bus"], -unit.p) for unit in network.get_generators().itertuples()]
    injections += [
        (load["bus"], -load["demand_mw"]) for load in rows(case, "loads") if "constant_impedance" not in load
    ]
    ours = dc_flows(case, injections)
    theirs = {
        b.name: b.p1 for kind in (network.get_lines, network.get_2_windings_transformers) for b in kind().itertuples()
    }
    for unit in network.get_3_windings_transformers().itertuples():
        theirs |= {f"{unit.name} winding {n}": mw for n, mw in enumerate((unit.p1, unit.p2, unit.p3), 1)}
    assert len(theirs) > 10
    assert {name: ours[name] for name in theirs} == pytest.approx(theirs, abs=0.01)
    line = named(case, "lines")["BE-Line_6"]
    assert (line["limit_mw"], line["emergency_mw"]) == pytest.approx([math.sqrt(3) * 0.225 * a for a in (1180, 1312)])


@pytest.mark.slow
def test_pypowsybl_loads_only_when_needed_quietly_and_from_any_thread():
    script = """
import sys, threading, engine
engine.read_case(sys.argv[1])
assert "pypowsybl" not in sys.modules
for _ in range(5):
    thread = threading.Thread(target=engine.read_case, args=sys.argv[2:])
    thread.start()
    thread.join()
assert engine.read_case(sys.argv[2]).name == "psse_a"
"""
    command = [sys.executable, "-c", script, GRIDS / "dcline_a.m", GRIDS / "psse_a.raw"]
    done = subprocess.run(command, cwd=GRIDS.parents[3], capture_output=True, check=False)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
