"""In the makers' linear pool a steady flow Q stands Q / 100 m high, and the crest passes 200."""

from math import log

import pytest

import damrisk
from makers.afc import POOL, SPILLWAY, codes, write_study

# Requires an AEP of 1e-5.
CASE = '[dam]\ncatchment_area_km2 = 50\n[[cases]]\nid = "a"\npar = 100\ndamage = { houses = 10 }\n'
DAM = CASE + POOL + SPILLWAY


def assess(folder, floods, text=DAM):
    return damrisk.afc(write_study(folder, "fallback", text, floods))


@pytest.mark.parametrize(
    ("flows", "tranche", "due"),
    [
        ((100, 150, 900), 1, "as soon as possible"),  # under 25%
        ((210, 220, 250), 1, "as soon as possible"),  # 80%, but not the 1 in 500 flood
        ((100, 150, 410), 2, "2015-10-01"),
        ((190, 210, 250), 2, "2015-10-01"),  # 80%, but not the 1 in 2,000 flood
        ((100, 150, 390), 3, "2025-10-01"),
        ((100, 150, 201), 4, "2035-10-01"),
        ((100, 150, 199), None, None),
    ],
)
def test_share_and_tranche(tmp_path, flows, tranche, due):
    summary = assess(tmp_path, dict(zip((2e-3, 5e-4, 1e-5), flows, strict=True))).summary
    assert summary["k"] == pytest.approx(200 / flows[-1], rel=1e-6)
    assert (summary["tranche"], summary["upgrade_by"]) == (tranche, due)
    assert summary["upgrade_required"] == (tranche is not None)


def test_one_flood_leaves_the_tranche_in_doubt(tmp_path):
    results = assess(tmp_path, {1e-5: 250})
    assert (results.summary["tranche"], results.summary["tranche_is_sure"]) == (4, False)
    assert results.summary["dam_crest_flood"]["aep"] is None
    assert {"tranche_unsure", "crest_flood_aep_unknown"} <= codes(results)


def test_a_new_dam_has_no_tranche(tmp_path):
    summary = assess(tmp_path, {1e-5: 250}, DAM.replace("[dam]", '[dam]\nstatus = "new"')).summary
    assert (summary["upgrade_required"], summary["tranche"]) == (True, None)


def test_floods_are_interpolated_in_logarithms(tmp_path):
    results = assess(tmp_path, {1e-4: 160, 1e-6: 640})
    assert results.summary["acceptable_flood"]["peak_inflow_m3_s"] == pytest.approx(320, rel=1e-5)
    crest_aep = 1e-4 * 0.01 ** (log(200 / 160) / log(4))
    assert results.summary["dam_crest_flood"]["aep"] == pytest.approx(crest_aep, rel=1e-5)
    assert "flood_interpolated" in codes(results)


def test_the_critical_storm_is_the_highest_not_the_peakiest(tmp_path):
    study = write_study(tmp_path, "fallback", DAM, {1e-5: 1})
    (tmp_path / "q0.csv").write_text(
        "Time (min),short,long\n0,0,0\n6,900,250\n12,0,250\n1800,,250\n1860,,0\n"
    )
    summary = damrisk.afc(study).summary
    assert summary["acceptable_flood"]["critical_storm"] == "long"
    assert summary["k"] == pytest.approx(0.8)


@pytest.mark.parametrize(("gates", "working"), [(1, 0), (6, 5 / 6), (7, 5 / 7)])
def test_gates_fail_in_the_fallback_option(tmp_path, gates, working):
    text = DAM + SPILLWAY.replace("main", "gated") + f"gates = {gates}\n"
    k = assess(tmp_path, {1e-5: 400}, text).summary["k"]
    assert k == pytest.approx(200 * (1 + working) / 400, rel=1e-6)


def test_a_defect_lowers_k_but_not_the_crest_flood(tmp_path):
    summary = assess(
        tmp_path, {1e-5: 250}, CASE + POOL + "failure_level_m = 101\n" + SPILLWAY
    ).summary
    assert summary["k"] == pytest.approx(0.4)
    assert summary["dam_crest_flood"]["peak_outflow_m3_s"] == pytest.approx(200)


def test_freeboard_is_kept_clear(tmp_path):
    results = assess(tmp_path, {1e-5: 180}, DAM + "[freeboard]\nwind_setup_m=0.1\nwave_runup_m=0.4")
    assert results.summary["k_with_freeboard"] == pytest.approx(150 / 180)
    assert "freeboard_short" in codes(results)
    assert "freeboard falls short" in repr(results)


@pytest.mark.parametrize(
    ("floods", "meets"),
    [
        ({2e-3: 140}, True),
        ({2e-3: 160}, False),
        ({1e-3: 160}, None),
        ({1e-2: 100, 1e-3: 160}, True),
    ],
)
def test_fuse_plug_rule(tmp_path, floods, meets):
    text = DAM + SPILLWAY.replace("main", "plug") + "trigger_level_m = 101.5\n"
    summary = assess(tmp_path, floods | {1e-5: 500}, text).summary
    assert summary["fuse_plugs"][0]["meets_trigger_rule"] is meets
    assert summary["k"] == pytest.approx(400 / 500, rel=1e-5)


def test_a_flood_held_by_a_fuse_plug_is_sized_by_its_inflow(tmp_path):
    # Any flow from 150 to 300 peaks at the trigger. The crest passes 400, midway in logarithms.
    text = DAM + SPILLWAY.replace("main", "plug") + "trigger_level_m = 101.5\n"
    summary = assess(tmp_path, {1e-3: 200, 1e-5: 800}, text).summary
    assert summary["dam_crest_flood"]["aep"] == pytest.approx(1e-4, rel=1e-4)


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("rating.csv", "level_m,flow_m3_s\n100,0\n102.2,220\n", "top of the rating table"),
        ("storage.csv", "level_m,storage_ml\n100,0\n102.2,792\n", "top of the storage table"),
        ("rating.csv", "level_m,flow_m3_s\n0,0\n20,2000\n", "not heads"),
        ("rating.csv", "level_m,flow_m3_s\n99,0\n120,2000\n", "flows below full supply"),
        ("rating.csv", "level_m,flow_m3_s\n101,50\n120,2000\n", "must run from 100"),
        ("storage.csv", "level_m,storage\n100,0\n120,7200\n", "gives its unit"),
        ("storage.csv", "level_m,storage_ml\n100,9\n101,5\n120,7200\n", 'row 3, column "storage'),
        ("q0.csv", "time,q\n0,0\n1,9\n9,0\n", "has no unit"),
        ("q0.csv", "time_h,storm,Level\n0,0,100\n1,9,101\n9,0,100\n", "not sound like an inflow"),
        ("q0.csv", "time_h,q,Time 2,r\n0,0,0,0\n1,9,2,9\n9,0,0,0\n", "not sound like an inflow"),
        *(
            ("q0.csv", f"time_h,6 h {unit}\n0,0\n1,9\n9,0\n", "unit that is not known")
            for unit in ("kcfs", "(GL/d)", "ML/h", "(L/s)", "m3/h", "(ML)", "cfs or ML/d")
        ),
        ("q0.csv", "time_h,q\n0,0\n1,90\n", "still rising"),
        ("q0.csv", "time_h,q\n0,0\n1,\n2,9\n9,0\n", "row 3.*blank"),
        ("q0.csv", "time_h,q\n0,0\n9,0\n", "holds no flood"),
    ],
)
def test_faulty_tables(tmp_path, file, content, message):
    study = write_study(tmp_path, "fallback", DAM, {1e-5: 250})
    (tmp_path / file).write_text(content)
    with pytest.raises(damrisk.InputError, match=message) as caught:
        damrisk.afc(study, tmp_path / "out")
    assert file in str(caught.value)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("floods", "message"),
    [
        ({1e-3: 100, 1e-4: 200}, "required AEP is 1e-05"),
        ({1e-6: 100}, "Nothing is extrapolated"),
        ({1e-3: 300, 1e-5: 200}, "raises the reservoir less"),
    ],
)
def test_floods_that_cannot_serve(tmp_path, floods, message):
    with pytest.raises(damrisk.InputError, match=message):
        assess(tmp_path, floods)


@pytest.mark.parametrize(
    ("names", "per_m3_s"),
    [
        (["6 h", "6 h (m³/s)", "m^3/sec 6 h", "pattern 3"], 1),
        (["6hML/d", "ML/day 6 h", "flow_ml_d_6h", "6 h (ML per day)"], 86.4),
        (["PeakCFS", "cfs_6h", "6 h (ft³/s)", "6 h cusecs"], 35.3147),
    ],
)
def test_a_storms_unit_is_read_anywhere_in_its_name(tmp_path, names, per_m3_s):
    study = write_study(tmp_path, "fallback", DAM, {1e-5: 250})
    rows = [f"{hour}" + f",{flow * per_m3_s}" * 4 for hour, flow in ((0, 0), (1, 250), (9, 0))]
    (tmp_path / "q0.csv").write_text("\n".join([",".join(["time_h", *names]), *rows]), "utf-8")
    peaks = damrisk.afc(study).tables["storms"]["peak_inflow_m3_s"]
    assert list(peaks) == pytest.approx([250] * 4, rel=1e-5)
