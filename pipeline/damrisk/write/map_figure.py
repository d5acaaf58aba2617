"""Maps for print. All of a study's maps share one frame, so that they can be compared."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox, BboxTransform
from numpy.typing import NDArray

from damrisk.records import Bools, DepthPreview, Floats, Ints
from damrisk.write.charts import DPI, WIDTH_IN, Chart, drawing, finish, wrapped
from damrisk.write.map_furniture import Key, add_keys, add_margins, add_north_and_scale, key_height
from damrisk.write.outlines import CROWDED, Outlines
from damrisk.write.style import Style, StyleClass, darker
from damrisk.write.symbology import WATER_OPACITY, ZONES
from damrisk.write.view import View
from damrisk.write.water import Bounds, Window, depth_classes

LEFT_IN, MAP_WIDTH_IN, HEADING_IN, MARGINS_IN = 0.2, 6.65, 0.34, 0.36
MAP_HEIGHTS_IN = (2.75, 6.2)  # two of the lowest maps fit on a page, as does one of the highest
SMALLEST_FRAME_M = 300.0
VECTOR_CORNERS = 30_000  # more than this go into an SVG as pixels
POINTS_PER_INCH = 72


class MapSheet:
    def __init__(self, view: View, zones: gpd.GeoDataFrame) -> None:
        self.view, self.crs = view, zones.crs
        shapes = zones.geometry.to_numpy()
        self.outlines, self.boxes = Outlines.of(shapes), shapely.bounds(shapes)
        wet = view.zone_rows(view.results.zone_results["zone_id"].drop_duplicates())
        smallest = SMALLEST_FRAME_M / self.crs.axis_info[0].unit_conversion_factor
        bounds, self.height_in = _frame(
            self.boxes[wet[wet >= 0]] if (wet >= 0).any() else self.boxes, smallest
        )
        self.window = Window(
            self.crs.to_wkt(), bounds, round(MAP_WIDTH_IN * DPI), round(self.height_in * DPI)
        )
        span = (self.boxes[:, 2:] - self.boxes[:, :2]).max(axis=1)
        self.span_pt = span / (bounds[2] - bounds[0]) * MAP_WIDTH_IN * POINTS_PER_INCH
        self.land = self._land()

    def draw(
        self,
        rows: pd.DataFrame,
        style: Style,
        preview: DepthPreview | None,
        *,
        title: str,
        subtitle: str,
        absent: str,
    ) -> Chart:
        """`absent` is what the legend calls the zones that have no row."""
        at = self.view.zone_rows(rows["zone_id"])
        classes = style.classify(rows[style.column])[at >= 0]
        listed = style.legend if (classes == len(style.classes)).any() else style.classes
        keys = [Key(style.title, [StyleClass(absent, ZONES.classes[0].colour), *listed])]
        if preview:
            water = f"Water depth, {self.view.symbology.length[0]}"
            keys.append(Key(water, self.view.symbology.depth().classes, WATER_OPACITY))
        below_in = MARGINS_IN + key_height(keys)
        subtitle = wrapped(subtitle, 115)
        above_in = HEADING_IN + 0.13 * len(subtitle.splitlines())
        height_in = round((above_in + self.height_in + below_in) * 20) / 20
        with drawing(height_in, layout=None) as figure:
            box = (LEFT_IN, below_in, MAP_WIDTH_IN, self.height_in)
            axes = figure.add_axes(tuple(np.divide(box, (WIDTH_IN, height_in) * 2)))
            west, south, east, north = self.window.bounds
            axes.set(xlim=(west, east), ylim=(south, north))
            axes.add_artist(_Backdrop(self._backdrop(preview)))
            self._add_zones(axes, at[at >= 0], classes, style)
            add_north_and_scale(axes, self.crs, self.view.results.units)
            add_margins(axes, self.crs, subtitle)
            add_keys(figure, keys, top_in=below_in - 0.2)
            return finish(
                figure,
                title,
                synthetic=self.view.results.synthetic,
                lines=1,
                left=LEFT_IN / WIDTH_IN,
            )

    def _add_zones(self, axes: Axes, zones: Ints, classes: NDArray[np.uint8], style: Style) -> None:
        crowded = len(zones) > CROWDED
        heavy = (
            self.outlines.ring_sizes[self._chosen(zones)[self.outlines.ring_zones]].sum()
            > VECTOR_CORNERS
        )
        for place in style.drawing_order:
            colour = style.legend[place].colour
            edge = "none" if crowded else darker(colour, 0.4)
            sizes = (0.3, 1.0) if crowded else (2.8, 3.4)
            for artist in self._artists(zones[classes == place], colour, edge, *sizes):
                artist.set(zorder=2, rasterized=bool(heavy or crowded))
                axes.add_artist(artist)

    def _chosen(self, zones: Ints) -> Bools:
        chosen = np.zeros(len(self.boxes), bool)
        chosen[zones] = True
        return chosen

    def _artists(
        self, zones: Ints, fill: str, edge: str, least_pt: float, point_pt: float
    ) -> Sequence[Artist]:
        """One path for all the polygons, and dots for points and for polygons too small to see."""
        tiny = (self.span_pt[zones] < least_pt) & (self.span_pt[zones] > 0)
        shown = self.outlines.only(self._chosen(zones[~tiny])[self.outlines.ring_zones])
        polygons, points = shown.only(shown.ring_sizes > 1), shown.only(shown.ring_sizes == 1)
        middles = (self.boxes[zones[tiny], :2] + self.boxes[zones[tiny], 2:]) / 2
        dot = {"ls": "", "marker": "o", "mfc": fill, "mec": edge, "mew": 0.25}
        artists: list[Artist] = [
            Line2D(*places.T, ms=size_pt, **dot)  # type: ignore[arg-type]
            for places, size_pt in ((middles, least_pt), (points.corners, point_pt))
            if len(places)
        ]
        if len(polygons.corners):
            path = _path(polygons)
            artists.insert(
                0, PathPatch(path, fc=fill, ec=edge, lw=0.2, joinstyle="round", snap=False)
            )
        return artists

    def _land(self) -> NDArray[np.uint8]:
        """All the zones as shades of grey, drawn once for all the maps."""
        west, south, east, north = self.window.bounds
        width, height = self.window.width, self.window.height
        low, high = self.boxes[:, :2], self.boxes[:, 2:]
        inside = np.flatnonzero(((low <= (east, north)) & (high >= (west, south))).all(axis=1))
        to_pixels = BboxTransform(
            Bbox.from_extents(*self.window.bounds), Bbox.from_bounds(0, 0, width, height)
        )
        fill = ZONES.classes[0].colour
        edge = "none" if len(inside) > CROWDED else darker(fill, 0.22)
        with drawing():
            renderer = RendererAgg(width, height, DPI)  # type: ignore[no-untyped-call]
            for artist in self._artists(inside, fill, edge, 0.5, 2.2):
                artist.set_transform(to_pixels)
                artist.draw(renderer)
        pixels = np.asarray(renderer.buffer_rgba())  # type: ignore[no-untyped-call]
        darkness = (255 - pixels[..., 1]).astype(np.uint16) * pixels[..., 3] // 255
        return np.asarray(255 - darkness, np.uint8)

    def _backdrop(self, preview: DepthPreview | None) -> NDArray[np.uint8]:
        """Water over the land, from a table of every pairing of grey and depth class."""
        depth = self.view.symbology.depth()
        water = to_rgba_array(["none", *(kind.colour for kind in depth.classes)])[:, None]
        opacity = water[..., 3:] * WATER_OPACITY
        table = np.full((len(water), 256, 4), 255, np.uint8)
        table[..., :3] = np.rint(
            np.arange(256)[:, None] * (1 - opacity) + 255 * water[..., :3] * opacity
        )
        pairs = self.land.astype(np.uint16)
        if preview:
            pairs += depth_classes(preview, depth, self.window).astype(np.uint16) << 8
        return table.view(np.uint32).ravel()[pairs[::-1]][..., None].view(np.uint8)


class _Backdrop(Artist):
    """Pixels that fill the axes exactly, bottom row first. imshow would resample them slowly."""

    def __init__(self, pixels: NDArray[np.uint8]) -> None:
        super().__init__()
        self.pixels = pixels

    def draw(self, renderer: RendererBase) -> None:
        assert self.axes is not None
        left, bottom, width, height = self.axes.bbox.bounds
        context = renderer.new_gc()
        if renderer.option_scale_image():
            renderer.draw_image(context, left, bottom, self.pixels, Affine2D().scale(width, height))
        else:
            renderer.draw_image(context, round(left), round(bottom), self.pixels)
        context.restore()


def _path(polygons: Outlines) -> Path:
    codes = np.full(len(polygons.corners), Path.LINETO)
    codes[polygons.ring_starts] = Path.MOVETO
    codes[polygons.ring_starts + polygons.ring_sizes - 1] = Path.CLOSEPOLY
    return Path(polygons.corners, codes)


def _frame(boxes: Floats, smallest: float) -> tuple[Bounds, float]:
    """Bounds around the boxes with a margin, and the map's height in inches."""
    low, high = np.nanmin(boxes[:, :2], axis=0), np.nanmax(boxes[:, 2:], axis=0)
    width, height = np.maximum((high - low) * 1.25, smallest)
    height_in = round(np.clip(MAP_WIDTH_IN * height / width, *MAP_HEIGHTS_IN) * 20) / 20
    half = np.array([MAP_WIDTH_IN, height_in]) * max(width / MAP_WIDTH_IN, height / height_in) / 2
    (west, south), (east, north) = (low + high) / 2 - half, (low + high) / 2 + half
    return (west, south, east, north), height_in
