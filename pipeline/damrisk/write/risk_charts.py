"""The charts of a study's annual risk."""

import numpy as np
import pandas as pd

from damrisk.write import rounding
from damrisk.write.charts import COLOURS, Chart, drawing, figure_text, finish, wrapped
from damrisk.write.fn_chart import FnCurve, LimitLine, fn_chart
from damrisk.write.view import OptionView, View

MOST_STEPS = 1500  # a longer curve's steps are finer than the print
MOST_MODES = 12
FAR_N = 1e7  # where a limit that carries on is drawn to


def societal_chart(view: View) -> Chart:
    curves = [_curve(view, option) for option in view.options]
    return fn_chart(
        curves, limit_lines(view.table("risk_limits")), synthetic=view.results.synthetic
    )


def limit_lines(risk_limits: pd.DataFrame) -> list[LimitLine]:
    """The F-N lines of a risk_limits table, carried on beyond their last points."""
    if risk_limits.empty:
        return []
    lines = []
    societal = risk_limits[risk_limits["test"] == "societal"]
    for (_, bound), points in societal.groupby(["guideline", "bound"], sort=False):
        n, limit, last = (
            points["n"].to_numpy(float),
            points["limit"].to_numpy(float),
            points.iloc[-1],
        )
        sloping = last["beyond"] == "slope" and len(n) > 1
        slope = np.log(limit[-1] / limit[-2]) / np.log(n[-1] / n[-2]) if sloping else 0
        side = "unacceptable above" if bound == "unacceptable" else "broadly acceptable below"
        lines.append(
            LimitLine(
                f"{last['name']}: {side}"
                + (" (unchecked)" if last["status"] == "unchecked" else ""),
                np.append(n, FAR_N),
                np.append(limit, limit[-1] * (FAR_N / n[-1]) ** slope),
            )
        )
    return lines


def failure_mode_chart(view: View) -> Chart | None:
    """Deaths a year by failure mode; or damage, where deaths are unknown."""
    table = view.table("failure_modes")
    if table.empty:
        return None
    column, unit, show = "annual_fatalities", "deaths", rounding.probability
    if table[column].isna().all():
        column, unit, show = "annual_damage", f"damage, {view.results.currency}", rounding.money  # type: ignore[assignment]
    risk = _by_mode(table.assign(mode=mode_names(table)), column, [o.id for o in view.options])
    count, thickness = len(view.options), 0.8 / len(view.options)
    with drawing(min(1.3 + len(risk) * (0.2 + 0.16 * count) + 0.08 * count, 8.5)) as figure:
        axes = figure.subplots()
        bars = []
        for index, option in enumerate(view.options):
            values = risk[option.id].to_numpy(float)
            places = np.arange(len(risk)) + (index - (count - 1) / 2) * thickness
            colour = COLOURS[index % len(COLOURS)]
            bars.append(axes.barh(places, np.nan_to_num(values), thickness * 0.9, color=colour))
            axes.bar_label(bars[-1], [figure_text(show(v)) for v in values], padding=3, size=7)
        axes.set_yticks(range(len(risk)), [wrapped(mode, 28) for mode in risk.index])
        axes.set(xlabel=wrapped(f"Expected incremental {unit} per year", 70), xmargin=0.16)
        axes.xaxis.set_major_formatter(lambda value, _: figure_text(show(value)))
        axes.locator_params(axis="x", nbins=5)
        axes.invert_yaxis()
        axes.grid(False, axis="y")
        labels = [wrapped(_label(option), 44) for option in view.options]
        figure.legend([each[0] for each in bars], labels, loc="outside lower center", ncols=2)
        return finish(figure, "Risk by failure mode", synthetic=view.results.synthetic)


def mode_names(failure_modes: pd.DataFrame) -> list[str]:
    """Each row's load and failure mode, as one label."""
    return [
        f"{load}: {mode}" if isinstance(load, str) and load not in ("", mode) else str(mode)
        for load, mode in zip(failure_modes["load"], failure_modes["failure_mode"], strict=True)
    ]


def _by_mode(table: pd.DataFrame, column: str, options: list[str]) -> pd.DataFrame:
    """A row for each mode, worst first. An option that lacks a mode has no risk from it."""
    sums = table.groupby(["mode", "option"], sort=False)[column].agg(lambda v: v.sum(skipna=False))
    risk = sums.unstack(fill_value=0).reindex(columns=options, fill_value=0)
    risk = risk.loc[risk.max(axis=1).sort_values(ascending=False, kind="stable").index]
    if len(risk) > MOST_MODES:
        rest = risk.iloc[MOST_MODES - 1 :]
        others = rest.sum(skipna=False).to_frame(f"{len(rest)} other modes").T
        risk = pd.concat([risk.iloc[: MOST_MODES - 1], others])
    return risk


def _label(option: OptionView) -> str:
    return option.title + (" (uses derived scenarios)" if option.totals["derived"] else "")


def _curve(view: View, option: OptionView) -> FnCurve:
    rows = _thinned(view.results.fn_curve, option.id)
    band = _thinned(view.table("fn_band"), option.id)
    return FnCurve(
        _label(option),
        rows["n"].to_numpy(float),
        rows["annual_probability"].to_numpy(float),
        None if band.empty else tuple(band[["n", "p05", "p95"]].to_numpy(float).T),
    )


def _thinned(table: pd.DataFrame, option: str) -> pd.DataFrame:
    rows = table[table["option"] == option] if len(table) else table
    if len(rows) <= MOST_STEPS:
        return rows
    return rows.iloc[np.unique(np.geomspace(1, len(rows), MOST_STEPS).round().astype(int)) - 1]
