"""From a method's rate to a zone's mortality and deaths."""

from collections.abc import Iterator

from damrisk.explanation import rates
from damrisk.explanation.buildings import Collapsed
from damrisk.explanation.case import Case, Step, disagreement, figure, first_few
from damrisk.jobs.run_steps.toolkit import OWN_TABLE
from damrisk.read.catalogue import catalogue
from damrisk.study.model import MortalityTable
from damrisk.study.scenarios import Graham


def _own_table(case: Case) -> MortalityTable | None:
    table = case.study.model.mortality
    return table if case.mortality_method == OWN_TABLE and not isinstance(table, str) else None


def _is_for_everyone(case: Case) -> bool:
    table = _own_table(case)
    return case.mortality_method == "graham_1999" or bool(table and table.applies_to == "everyone")


def allows_for_evacuation(case: Case) -> bool:
    """Graham's high-severity rate, with a warning, is the exception: it is for those who stay."""
    if case.mortality_method != "graham_1999" or case.variant.no_breach:
        return _is_for_everyone(case)
    least_min = catalogue()["mortality", "graham_1999"].figures["some_warning_min"]
    is_warned = (case.variant.scenario.graham or Graham()).warning_min >= least_min
    return not (is_warned and rates.is_high_severity(case))


def mortality_steps(case: Case, collapsed: Collapsed) -> Iterator[Step]:
    row = case.row
    steps, indoors = _indoors(case, collapsed)
    yield from steps
    remaining, warning = 1 - row.evacuated_share, case.variant.warning
    if warning and warning.caught_mortality and row.caught_share > 0:
        outdoors, least = row.caught_share / remaining, warning.caught_mortality
        yield (
            "Caught on the way",
            f"{figure(row.caught_share)} / {figure(remaining)} = {figure(outdoors)} of those "
            f"remaining, whose rate is at least {figure(least)}",
        )
        indoors = [(1 - outdoors) * rate + outdoors * max(rate, least) for rate in indoors]
    mean = ", the mean of these weighted by exposed people" if len(set(indoors)) > 1 else ""
    yield "Mortality", figure(row.mortality) + mean
    yield from disagreement(row.mortality, indoors)
    product = (
        f"{figure(case.people)} x (1 - {figure(row.evacuated_share)}) x {figure(row.mortality)}"
    )
    yield "Deaths", f"{product} = {figure(row.fatalities)}"
    yield from disagreement(row.fatalities, [case.people * remaining * row.mortality])
    if case.people > 0 or row.individual_chance > 0:
        chance = f"{figure(remaining)} x {figure(row.mortality)} = {figure(row.individual_chance)}"
        yield "Individual chance", f"{chance}, for someone always here"


def _indoors(case: Case, collapsed: Collapsed) -> tuple[list[Step], list[float]]:
    """The steps, and the rates of the zone's buildings; none where the user's own method ruled."""
    name, row = case.mortality_method, case.row
    fates = {fell for c in collapsed.values() for fell in ((False, True) if c is None else (c,))}
    kills = [("Collapsed", "1")] if True in fates and not _is_for_everyone(case) else []
    if (method := catalogue().get(("mortality", name))) is None:
        table = _own_table(case)
        source = f"the rates in {table.path.name}" if table else "a Python function of the user's"
        water = f"{figure(row.depth_m)} m and {figure(row.dv_m2_s)} m2/s"
        return [("Method", f"{source}, at {water}"), *kills], []
    heading = ("Method", f"{name}: {method.publication} [{method.status}]")
    if name == "submergence":
        worked = dict.fromkeys(
            rates.submergence(case, method.figures, kind, fell)
            for kind in case.kinds.itertuples()
            for fell in sorted(fates)
            if collapsed[kind.construction] in (fell, None)
        )
        steps = [("Building", text) for text, _ in worked]
        return [heading, *first_few(steps)], [rate for _, rate in worked]
    steps, rate = rates.BY_WATER_ALONE[name](case, method.figures)
    return [heading, *steps, *kills], [1.0 if fell and kills else rate for fell in fates] or [rate]
