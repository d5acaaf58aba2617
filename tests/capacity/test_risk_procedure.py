import pytest
from scipy.stats import binom

import damrisk
from makers.afc import POOL, SPILLWAY, codes, write_study


def case(par=10, severity="medium", name="flood"):
    return f'[[cases]]\nid = "{name}"\ncommunities = [{{ par = {par}, severity = "{severity}" }}]\n'


def upgrade(increase, years, cost):
    keys = f'capacity_increase = {increase}\naep = "1 in {years}"\ncosts = {{ 0 = {cost} }}\n'
    return f'[[upgrades]]\nid = "{increase}"\n{keys}'


def benefit(before, after, loss=1.5 * 5e6):
    return loss * ((1 - 1 / after) ** 150 - (1 - 1 / before) ** 150)


def assess(folder, text, floods=None):
    return damrisk.afc(write_study(folder, "risk", text, floods))


def test_appendix_b(layers):
    results = damrisk.afc(layers / "afc-risk" / "study.toml")
    first = results.summary["upgrades"][0]
    over_life = results.tables["risk"].set_index("capacity_aep")["failure_probability_over_life"]
    assert list(over_life[[1 / 3000, 1 / 7045]].round(5)) == [0.04878, 0.02107]
    assert round(first["lives_saved"], 5) == 0.04157
    assert first["benefit"] == pytest.approx(207_850 / 1.06**5, rel=2e-4)  # misprinted as 155,990
    assert round(first["cost"]) == 198_437
    assert (round(first["cost_benefit_ratio"], 3), first["required"]) == (1.278, False)
    assert results.summary["required_aep"] == pytest.approx(1 / 3000)


@pytest.mark.parametrize(("status", "limit"), [("existing", 1e-4), ("new", 1e-5)])
def test_individual_risk_sets_the_capacity(tmp_path, status, limit):
    results = assess(tmp_path, f'[dam]\nstatus = "{status}"\n' + case())
    assert results.summary["required_aep"] == pytest.approx(limit / 0.15)
    assert "alarp_not_shown" in codes(results)


def test_societal_risk_sets_the_capacity(tmp_path):
    allowed = min(1e-3 / n / binom.sf(n - 1, 200, 0.15) for n in range(1, 80))
    assert assess(tmp_path, case(200)).summary["required_aep"] == pytest.approx(allowed)


@pytest.mark.parametrize(("piping", "aep"), [(4e-4, (1e-4 - 6e-5) / 0.15), (7e-4, None)])
def test_other_failures_use_up_the_limit(tmp_path, piping, aep):
    results = assess(tmp_path, case() + case(name="piping") + f"annual_probability = {piping}")
    assert results.summary["required_aep"] == pytest.approx(aep)
    assert ("no_capacity_suffices" in codes(results)) == (aep is None)


@pytest.mark.parametrize(("hours", "deaths"), [(11.9, 1.5), (12, 0.3)])
def test_a_warning_counts_from_12_hours(tmp_path, hours, deaths):
    text = case() + f'[risk]\nwarning_h = {hours}\nwarning_evidence = "Gauges and sirens."'
    summary = assess(tmp_path, text).summary
    assert summary["cases"][0]["fatalities_incremental"] == pytest.approx(deaths)


def test_alarp_is_met_where_the_curve_crosses_one(tmp_path):
    text = case() + upgrade(0.1, 3000, 0.8 * benefit(1500, 3000))
    short = assess(tmp_path, text).summary
    assert (short["required_aep"], short["risk"]["alarp_shown"]) == (1 / 3000, False)
    summary = assess(tmp_path, text + upgrade(0.3, 12000, 1.2 * benefit(1500, 12000))).summary
    assert [each["required"] for each in summary["upgrades"]] == [True, False]
    assert summary["risk"]["alarp_capacity_increase"] == pytest.approx(0.2)
    assert summary["required_aep"] == pytest.approx(1 / 6000)


def test_a_dam_beyond_the_limit_is_its_own_baseline_and_damage_counts(tmp_path):
    text = case() + "damage = { cost = 2.5e6 }\n" + upgrade(0.1, 20000, 1e6) + POOL + SPILLWAY
    summary = assess(tmp_path, text, {1e-3: 50, 1e-4: 200, 1e-5: 400}).summary
    assert summary["upgrades"][0]["benefit"] == pytest.approx(benefit(1e4, 2e4, 1e7), rel=1e-5)
    assert summary["required_aep"] == pytest.approx(1 / 1500)
    assert summary["upgrade_required"] is False


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (case() + "[risk]\nwarning_h = 24", "warning_evidence"),
        (case() + "[risk]\ndesign_life_years = 100", "150 or more"),
        (case() + "[risk]\ntolerable_aep = 1e-3", "over the limits"),
        (case() + "[risk]\nexisting_aep = 3000", "odds"),
        (case() + upgrade(0.1, 1000, 5), "smaller flood"),
        (case() + upgrade(0.1, 9000, 5) + upgrade(0.2, 3000, 9), "commoner flood"),
        (case() + POOL + SPILLWAY + "gates = 4", "failed_gates"),
        ('currency = "USD"\n' + case(), "Give it in USD"),
        ('[[cases]]\nid = "a"\npar = 10', "needs its deaths"),
    ],
)
def test_bad_input(tmp_path, text, message):
    with pytest.raises(damrisk.InputError, match=message):
        assess(tmp_path, text)
