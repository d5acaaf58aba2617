"""Whole synthetic studies, small enough to work by hand."""

import numpy as np
import pandas as pd
import rasterio
import shapely

import damrisk
from makers.parcels import CRS, EAST, NORTH, write, write_lots

HEAD = 'format = 1\nname = "Synthetic"\nsynthetic = true\nunits = "{units}"\n'
AMOUNTS = """
structure_value = "structure"
contents_value = "contents"
pop_day = "day"
pop_night = "night"
"""
DEFAULTS = {"structure": 1000.0, "contents": 400.0, "day": 4.0, "night": 8.0}
BREACH = '[[scenarios]]\nid = "breach"\n'


def box(west, south, east, north):
    """In metres from the grid's south-west corner."""
    return shapely.box(EAST + west, NORTH + south, EAST + east, NORTH + north)


def point(east, north):
    return shapely.Point(EAST + east, NORTH + north)


def write_grid(path, rows, *, cell=10, **options):
    values = np.atleast_2d(np.array(rows, dtype="float64"))
    height, width = values.shape
    transform = rasterio.Affine(cell, 0, EAST, 0, -cell, NORTH + height * cell)
    with rasterio.open(
        path, "w", "GTiff", width, height, 1, CRS, transform, values.dtype, **options
    ) as raster:
        raster.write(values, 1)


def raster_study(
    folder, shapes, grids, text, *, parcels="", units="si", crs=CRS, cell=10, **columns
):
    """`grids` are written as NAME.tif; `text` follows the [parcels] table."""
    folder.mkdir(exist_ok=True)
    for name, rows in grids.items():
        write_grid(folder / f"{name}.tif", rows, cell=cell)
    table = pd.DataFrame(DEFAULTS | columns, index=range(len(shapes)))
    write_lots(folder / "parcels.gpkg", shapes, crs=crs, **table)
    head = HEAD.format(units=units) + '[parcels]\npath = "parcels.gpkg"' + AMOUNTS
    return write(folder / "study.toml", f"{head}{parcels}\n{text}")


def table_study(folder, water, text=BREACH, *, zones="", units="si", **columns):
    """`water` is each scenario's columns, by zone; a bare list is its depths."""
    folder.mkdir(exist_ok=True)
    floods = {
        name: pd.DataFrame(each if isinstance(each, dict) else {"depth_m": each, "velocity_m_s": 0})
        for name, each in water.items()
    }
    inundation = pd.concat(floods, names=["scenario", "zone_id"]).reset_index()
    inundation.to_csv(folder / "inundation.csv", index=False)
    assets = pd.DataFrame(DEFAULTS | columns, index=inundation["zone_id"].unique())
    assets.to_csv(folder / "assets.csv", index_label="zone_id")
    tables = '[inundation]\npath = "inundation.csv"\n[zones]\nmethod = "table"\npath = "assets.csv"'
    return write(
        folder / "study.toml", HEAD.format(units=units) + f"{tables}{AMOUNTS}{zones}\n{text}"
    )


def zones_of(study, scenario="breach", **options):
    table = damrisk.run(study, **options).zone_results
    return table[table["scenario"] == scenario].set_index("zone_id")


def summary_of(results):
    return results.scenario_summary.set_index("scenario")


def said(results, code):
    """The text of the findings with this code."""
    findings = results.findings
    return " ".join(findings.loc[findings["code"] == code, "message"])
