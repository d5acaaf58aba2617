"""Damage, collapse and hazard classes, against the published tables."""

import pytest

import damrisk
from makers.parcels import write
from makers.studies import BREACH, said, table_study, zones_of

FOOT = 0.3048
CODED = 'occupancy = "code"\nfloor_height = "floor"'


def damage(folder, depths, code, *, floor=0.0, model=""):
    text = f"[model]\n{model}\n{BREACH}"
    study = table_study(folder, {"breach": depths}, text, zones=CODED, code=code, floor=floor)
    zones = zones_of(study)
    return zones["structure_damage"].tolist(), zones["contents_damage"].tolist()


def test_house_curves_are_read_above_the_floor(tmp_path):
    """EGM 01-03, one storey: 2.5% at -1 ft, 32.1% and 40.1% at 2 and 3 ft, 80.7% from 16 ft."""
    depths = [1 + feet * FOOT for feet in (-3, -1, 2.5, 40)]
    structure, _ = damage(tmp_path, depths, "res1-1snb", floor=1.0)
    assert structure == pytest.approx([0, 25, 361, 807])


def test_the_contents_value_governs_a_houses_contents_loss(tmp_path):
    """17.9% of structure value at 2 ft is 35.8% of contents; a split level's 60.5% is all."""
    _, contents = damage(tmp_path, [2 * FOOT, 16 * FOOT], ["RES1-1SNB", "RES1-SLNB"])
    assert contents == pytest.approx([0.358 * 400, 400])


def test_other_occupancies_and_three_storeys(tmp_path):
    structure, _ = damage(tmp_path, [2 * FOOT, 2 * FOOT], ["AGR1", "RES1-3SWB"])
    assert structure == pytest.approx([110, 270])


def test_a_dry_zone_has_no_damage_though_its_curve_starts_below_ground(tmp_path):
    summary = damrisk.run(table_study(tmp_path, {"breach": [0.0]})).scenario_summary
    assert summary[["wet_zones", "damage", "fatalities"]].to_numpy().tolist() == [[0, 0, 0]]


def test_unknown_and_blank_codes_are_listed_with_their_counts(tmp_path):
    structure, _ = damage(tmp_path, [2 * FOOT] * 3, ["Shed", "Shed", ""])
    assert structure == pytest.approx([270] * 3)
    results = damrisk.run(tmp_path / "study.toml")
    assert '"Shed" (2)' in said(results, "unknown_occupancy")
    assert "1 parcel," in said(results, "default_occupancy")


def test_jrc_by_continent(tmp_path):
    model = 'damage_curves = "jrc_africa"'
    structure, contents = damage(tmp_path, [1.0, 0.25], ["AGR1", "agriculture"], model=model)
    assert structure == pytest.approx([471.8, 121.45])
    assert contents == pytest.approx([0.4718 * 400, 0.12145 * 400])


def test_own_curves_add_to_the_built_in_ones(tmp_path):
    write(
        tmp_path / "own.csv",
        "occupancy,depth_m,structure_pct,contents_pct\nhut,0,0,0\nhut,2,50,100",
    )
    found = damage(tmp_path, [1, 2 * FOOT], ["Hut", "AGR1"], model='damage_curves = "own.csv"')
    assert found[0] == pytest.approx([250, 110])
    assert found[1][0] == pytest.approx(200)


def test_one_own_curve_serves_every_occupancy(tmp_path):
    write(tmp_path / "own.csv", "depth_m,structure_pct\n0,0\n2,50\n")
    assert damage(tmp_path, [1], "AGR1", model='damage_curves = "own.csv"') == ([250], [100])


def collapsed(folder, method, depths, velocities, kinds):
    water = {"breach": {"depth_m": depths, "velocity_m_s": velocities}}
    text = f'[model]\ncollapse = "{method}"\n{BREACH}'
    return zones_of(table_study(folder, water, text, zones='construction = "kind"', kind=kinds))


@pytest.mark.parametrize(
    ("kind", "limit"),
    [("poor", 5), ("", 10), ("Well built masonry", 15), ("concrete", 20), ("large_concrete", 35)],
)
def test_collapse_begins_exactly_at_table_4_8s_limit(tmp_path, kind, limit):
    zones = collapsed(tmp_path, "construction_type", [limit, limit], [0.999, 1], kind)
    assert zones["collapsed_share"].tolist() == [0, 1]
    lost = zones.iloc[1][["mortality", "structure_damage", "contents_damage"]]
    assert lost.tolist() == [1, 1000, 400]


def test_clausen_and_clark_needs_speed_too(tmp_path):
    zones = collapsed(tmp_path, "clausen_clark", [3.5, 3.4, 9], [2, 2, 1.9], "masonry")
    assert zones["collapsed_share"].tolist() == [1, 0, 0]


def test_rescdam(tmp_path):
    kinds = ["unanchored_timber", "timber", "timber", "masonry"]
    zones = collapsed(tmp_path, "rescdam", [3, 3, 7, 7], 1, kinds)
    assert zones["collapsed_share"].tolist() == [1, 0, 1, 0]


def test_own_collapse_curve_with_table_4_8_for_other_types(tmp_path):
    write(tmp_path / "own.csv", "construction,velocity_m_s,depth_m\ntimber,1,4\ntimber,3,1\n")
    kinds = ["timber"] * 4 + ["poor"]
    zones = collapsed(tmp_path, "own.csv", [2.5, 2.4, 30, 1, 6], [2, 2, 0.9, 8, 0.9], kinds)
    assert zones["collapsed_share"].tolist() == [1, 0, 0, 1, 1]


def test_hazard_classes_have_inclusive_limits(tmp_path):
    pairs = [(0.3, 1), (0.3, 2), (1.2, 0.5), (2, 0.5), (0.1, 2.1), (4, 1), (4.01, 0), (2, 2.1)]
    depths, velocities = zip(*pairs, strict=True)
    zones = collapsed(tmp_path, "none", depths, velocities, "")
    assert " ".join(zones["hazard_class"]) == "H1 H2 H3 H4 H5 H5 H6 H6"
    people = damrisk.run(tmp_path / "study.toml").tables["people_by_hazard"]
    assert people["pop_night"].tolist() == [8, 8, 8, 8, 16, 16]


def test_without_a_velocity_collapse_and_class_are_unknown_not_zero(tmp_path):
    results = damrisk.run(table_study(tmp_path, {"breach": {"depth_m": [1, 5]}}))
    zones = results.zone_results
    assert zones[["velocity_m_s", "dv_m2_s", "collapsed_share"]].isna().all(axis=None)
    assert zones["hazard_class"].tolist() == ["", "H6"]
    assert results.scenario_summary["houses_destroyed"].isna().all()
    assert "may be too low" in said(results, "no_velocity")


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ("0,0\n2,0.5", "look like fractions"),
        ("2,20\n0,50", "row 2: structure_pct falls as the water rises"),
        ("1,20", "at least two rows"),
    ],
)
def test_a_bad_damage_curve_is_refused(tmp_path, rows, complaint):
    write(tmp_path / "own.csv", f"depth_m,structure_pct\n{rows}\n")
    with pytest.raises(damrisk.InputError, match=complaint):
        damage(tmp_path, [1], "", model='damage_curves = "own.csv"')


def test_own_curves_that_no_parcel_takes_are_pointed_out(tmp_path):
    write(tmp_path / "own.csv", "occupancy,depth_m,structure_pct\nhut,0,0\nhut,2,50\n")
    damage(tmp_path, [1], "AGR1", model='damage_curves = "own.csv"')
    assert '"hut"' in said(damrisk.run(tmp_path / "study.toml"), "unused_damage_curve")
