"""A scenario's depths as a picture in the symbology's classes."""

import base64
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from pyproj import Transformer

from damrisk.records import DepthPreview
from damrisk.write.style import Style

Bounds = tuple[float, float, float, float]  # west, south, east, north
PATCHES = 24  # on a side; within one, a change of projection is as good as linear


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
    # Pillow warps patch by patch. rasterio's reproject leaks warnings when threads share it.
    size, mesh = (window.width, window.height), list(_mesh(preview, window))
    return np.asarray(Image.fromarray(classes).transform(size, Image.Transform.MESH, mesh))


def _mesh(preview: DepthPreview, window: Window) -> Iterator[tuple[Any, Any]]:
    """Each patch of the window, with its corners in the preview's pixels."""
    size = window.width, window.height
    across, down = (np.unique(np.linspace(0, n, PATCHES + 1).astype(int)) for n in size)
    west, south, east, north = window.bounds
    x, y = np.meshgrid(
        west + across * (east - west) / window.width, north - down * (north - south) / window.height
    )
    x, y = Transformer.from_crs(window.crs, preview.crs_wkt, always_xy=True).transform(x, y)
    west, south, east, north = preview.bounds
    rows, columns = preview.depth_m.shape
    at = np.dstack([(x - west) / (east - west) * columns, (north - y) / (north - south) * rows])
    for row, column in np.ndindex(len(down) - 1, len(across) - 1):
        patch = across[column], down[row], across[column + 1], down[row + 1]
        corners = at[[row, row + 1, row + 1, row], [column, column, column + 1, column + 1]]
        yield tuple(map(int, patch)), corners.ravel().tolist()


def wet_window(preview: DepthPreview, crs: str) -> Window | None:
    """Just around the water, with about as many pixels as the preview has there."""
    wet = ~np.isnan(preview.depth_m)
    rows, columns = np.flatnonzero(wet.any(axis=1)), np.flatnonzero(wet.any(axis=0))
    if not len(rows):
        return None
    west, south, east, north = preview.bounds
    across, down = (east - west) / wet.shape[1], (north - south) / wet.shape[0]
    bounds = Transformer.from_crs(preview.crs_wkt, crs, always_xy=True).transform_bounds(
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
