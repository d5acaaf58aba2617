"""A scenario's depths as a picture in the symbology's classes."""

import base64
import io
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from rasterio import Affine
from rasterio.warp import reproject, transform_bounds

from damrisk.records import DepthPreview
from damrisk.write.style import Style

Bounds = tuple[float, float, float, float]  # west, south, east, north


@dataclass(frozen=True)
class Window:
    """A north-up grid of pixels."""

    crs: str
    bounds: Bounds
    width: int
    height: int


def depth_classes(preview: DepthPreview, depth: Style, window: Window) -> NDArray[np.uint8]:
    """0 where dry, else 1 more than the depth's place in the style."""
    classes = (~np.isnan(preview.depth_m)).astype(np.uint8)
    for kind in depth.classes[1:]:
        classes += preview.depth_m > np.float32(kind.above)
    rows, columns = classes.shape
    picture = np.zeros((window.height, window.width), np.uint8)
    reproject(
        classes,
        picture,
        src_transform=_transform(preview.bounds, columns, rows),
        src_crs=preview.crs_wkt,
        dst_transform=_transform(window.bounds, window.width, window.height),
        dst_crs=window.crs,
    )
    return picture


def _transform(bounds: Bounds, width: int, height: int) -> Affine:
    west, south, east, north = bounds
    return Affine((east - west) / width, 0, west, 0, (south - north) / height, north)


def wet_window(preview: DepthPreview, crs: str) -> Window | None:
    """Just around the water, with about as many pixels as the preview has there."""
    wet = ~np.isnan(preview.depth_m)
    rows, columns = np.flatnonzero(wet.any(axis=1)), np.flatnonzero(wet.any(axis=0))
    if not len(rows):
        return None
    west, south, east, north = preview.bounds
    across, down = (east - west) / wet.shape[1], (north - south) / wet.shape[0]
    bounds = transform_bounds(
        preview.crs_wkt,
        crs,
        west + columns[0] * across,
        north - (rows[-1] + 1) * down,
        west + (columns[-1] + 1) * across,
        north - rows[0] * down,
    )
    # A small grid is drawn finer than its cells, so that turning it does not shift their edges.
    cells = np.array([np.ptp(columns), np.ptp(rows)]) + 1
    width, height = cells * max(1500 // cells.max(), 1)
    return Window(crs, bounds, int(width), int(height))


def palette_picture(pixels: NDArray[np.uint8], colours: Sequence[str]) -> Image.Image:
    picture = Image.fromarray(pixels)
    picture.putpalette(bytes.fromhex("".join(colour[1:] for colour in colours)))
    return picture


def png_uri(picture: Image.Image) -> str:
    png = io.BytesIO()
    picture.save(png, "png", compress_level=2)
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode("ascii")
