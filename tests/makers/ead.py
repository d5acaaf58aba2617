"""Synthetic expected-annual-damage studies whose answers have a closed form."""

import geopandas as gpd
import numpy as np
import rasterio
from scipy.stats import norm

HEAD = 'format = 1\nname = "Synthetic"\nsynthetic = true\nunits = "{units}"\n'
CRS, WEST, NORTH = "EPSG:32626", 500_000, 3_300_000
_CHANCES = [0.9999, 0.5, 0.0001]

# The annual peak stage is normal, with mean 10 and standard deviation 2, and is all but certain.
NORMAL_STAGE = (
    f"frequency = {{ record_years = 1e6, annual_probability = {_CHANCES}, "
    f"stage = {(10 + 2 * norm.isf(_CHANCES)).tolist()} }}\n"
)
# 1,000 for each unit of stage above 12.
RAMP = "damage = { stage = [12, 32], damage = [0, 20000] }\n"
REACH = '[[reaches]]\nid = "town"\n'


def above(stage, sd=2.0):
    """The annual probability that NORMAL_STAGE passes a stage."""
    return norm.sf(stage, 10, sd)


def excess(stage, sd=2.0):
    """The mean of NORMAL_STAGE's height above a stage, counting 0 when below."""
    return sd**2 * norm.pdf(stage, 10, sd) - (stage - 10) * above(stage, sd)


def write_study(folder, body, *, units="si", **tables):
    """study.toml, and NAME.csv for each further keyword."""
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    path = folder / "study.toml"
    path.write_text(HEAD.format(units=units) + body, encoding="utf-8")
    return path


def write_terraces(folder, grounds, stages):
    """Level floods over a row of 10 m terraces. Returns the reach's `floods` key."""
    for stage in stages:
        depth = np.full((3, len(grounds) + 2), 0.0, dtype="float32")
        depth[1, 1:-1] = np.maximum(stage - np.array(grounds), 0)
        grid = {"transform": rasterio.Affine(10, 0, WEST - 10, 0, -10, NORTH + 20), "crs": CRS}
        shape = {"height": 3, "width": depth.shape[1], "count": 1, "dtype": "float32"}
        with rasterio.open(folder / f"depth_{stage}.tif", "w", **grid, **shape) as raster:
            raster.write(depth, 1)
    floods = (f'{{ stage = {stage}, depth = "depth_{stage}.tif" }}' for stage in stages)
    return f"floods = [{', '.join(floods)}]\n"


def write_layer(path, shapes, **columns):
    """Shapes are placed from the first terrace's south-west corner."""
    placed = gpd.GeoSeries(shapes, crs=CRS).translate(WEST, NORTH)
    gpd.GeoDataFrame(columns, geometry=placed).to_file(path)
