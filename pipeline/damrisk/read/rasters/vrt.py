"""Checks a VRT before GDAL sees it. Only a plain mosaic of files on disk passes.

A VRT can hold code, name a server or expose any file's bytes, so whatever is not listed here
is refused.
"""

import math
import os
import re
from pathlib import Path, PureWindowsPath
from xml.etree import ElementTree

from damrisk import limits
from damrisk.errors import InputError

Footprint = tuple[float, float, float, float]  # column, row, width, height
Reach = tuple[float, float]  # how many columns and rows of a tile a VRT counts on

_SOURCES = ("simplesource", "complexsource", "averagedsource")
_ALLOWED = {
    *_SOURCES,
    *[
        "vrtdataset",
        "rasterxsize",
        "rasterysize",
        "srs",
        "dataaxistosrsaxismapping",
        "coordinateepoch",
        "geotransform",
        "metadata",
        "mdi",
        "key",
        "domain",
        "vrtrasterband",
        "datatype",
        "band",
        "blockxsize",
        "blockysize",
        "nodatavalue",
        "hidenodatavalue",
        "colorinterp",
        "description",
        "unittype",
        "offset",
        "scale",
        "maskband",
        "histograms",
        "histitem",
        "histmin",
        "histmax",
        "bucketcount",
        "includeoutofrange",
        "approximate",
        "histcounts",
        "overviewlist",
        "resampling",
        "sourcefilename",
        "relativetovrt",
        "shared",
        "sourceband",
        "sourceproperties",
        "srcrect",
        "dstrect",
        "xoff",
        "yoff",
        "xsize",
        "ysize",
        "nodata",
        "usemaskband",
        "scaleoffset",
        "scaleratio",
    ],
}
_MEND = "Name the raster that it is made from, or save it as one GeoTIFF."


def is_vrt(path: Path) -> bool:
    return path.suffix.lower() == ".vrt"


def vrt_tiles(path: Path, place: str) -> dict[Path, Reach]:
    """Every file that the VRT names, nested VRTs and their tiles included."""
    found: dict[Path, Reach] = {}

    def visit(vrt: Path, within: tuple[Path, ...]) -> None:
        named = ((e, part) for part in _parse(vrt, place).iter() for e in part)
        for element, part in (pair for pair in named if pair[0].tag == "sourcefilename"):
            tile = _tile(element, vrt, place)
            if tile in within or len(within) > limits.VRT_NESTING:
                raise InputError(f"{place}: its VRTs name one another without end. {_MEND}")
            if tile not in found:
                found[tile] = (0, 0)
                if is_vrt(tile):
                    visit(tile, (*within, tile))
            x, y, width, height = _rectangle(part.find("srcrect")) or (0, 0, 0, 0)
            found[tile] = (max(found[tile][0], x + width), max(found[tile][1], y + height))

    visit(path, (path,))
    if not found:
        raise InputError(f"{place}: the VRT names no tile. Export it again.")
    return found


def vrt_footprints(path: Path, band: int, place: str) -> tuple[Footprint, ...] | None:
    """The parts of the grid that the band's tiles cover, or None if the VRT does not say."""
    bands = _parse(path, place).findall("vrtrasterband")
    found = [_rectangle(part.find("dstrect")) for part in bands[band - 1] if part.tag in _SOURCES]
    return tuple(filter(None, found)) if all(found) else None


def vrt_is_coarser(path: Path, place: str) -> bool:
    """Whether any tile has finer cells than the VRT, so that GDAL thins or averages them."""
    for part in _parse(path, place).iter():
        taken, placed = _rectangle(part.find("srcrect")), _rectangle(part.find("dstrect"))
        if taken and placed and (taken[2] > placed[2] + 1 or taken[3] > placed[3] + 1):
            return True
    return False


def vrt_rescales(path: Path, place: str) -> bool:
    """Whether the VRT converts a tile's values as it reads them."""
    return any(part.tag in ("scaleratio", "scaleoffset") for part in _parse(path, place).iter())


def _rectangle(element: ElementTree.Element | None) -> Footprint | None:
    try:
        sides = {} if element is None else element.attrib
        x, y, width, height = (float(sides[name]) for name in ("xoff", "yoff", "xsize", "ysize"))
    except (KeyError, ValueError):
        return None
    return (x, y, width, height) if math.isfinite(x + y + width + height) else None


def _parse(path: Path, place: str) -> ElementTree.Element:
    """The VRT with its names in lower case, for GDAL ignores their case."""
    which = place if place.endswith(str(path)) else f"{place}: {path}"
    try:
        limits.refuse_over(path.stat().st_size, limits.VRT_BYTES, "bytes", place=which, mend=_MEND)
        text = path.read_bytes().decode("utf-8-sig")
        # GDAL's parser and Python's could read these two differently.
        if re.search(r"<!(?!--)|<\?(?!xml [\w\s=\"'.-]*\?>)|\0", text):
            raise ValueError("it holds a DOCTYPE, CDATA or a processing instruction")
        root = ElementTree.fromstring(text, ElementTree.XMLParser(target=_CommentsKept()))
    except (OSError, ValueError, ElementTree.ParseError) as error:
        raise InputError(f"{which}: this is no readable VRT ({error}). Export it again.") from None
    for element in root.iter():
        if isinstance(element.tag, str):
            _check_element(element, which)
    return root


class _CommentsKept(ElementTree.TreeBuilder):
    """Keeps comments as children, so that none can hide inside a file's name."""

    def __init__(self) -> None:
        super().__init__(insert_comments=True)


def _check_element(element: ElementTree.Element, place: str) -> None:
    attributes = {name.lower(): value for name, value in element.attrib.items()}
    named = len(element.attrib)
    if attributes.get("subclass") == "VRTSourcedRasterBand":
        del attributes["subclass"]
        named -= 1
    for name in (element.tag, *attributes):
        if name.lower() not in _ALLOWED:
            feature = attributes.get(name, name) if name == "subclass" else name
            raise InputError(
                f"{place}: the VRT uses {feature[:80]}, and damrisk reads only plain mosaics. "
                + _MEND
            )
    element.tag, element.attrib = element.tag.lower(), attributes
    hides_a_name = (
        "sourcefilename" in attributes
        or len(attributes) < named
        or attributes.get("relativetovrt", "0") not in ("0", "1")
        or attributes.get("key", "").upper() == "OVERVIEW_FILE"
        or (element.tag == "sourcefilename" and len(element))
        or (element.tag == "srs" and re.match(r"\s*(/vsi|https?:|[/\\]{2})", element.text or ""))
    )
    if hides_a_name:
        raise InputError(f"{place}: the VRT names a file in an unusual way. {_MEND}")


def _tile(element: ElementTree.Element, vrt: Path, place: str) -> Path:
    name = (element.text or "").lstrip(" \t\n")
    typed = name.replace("\\", "/")
    share = PureWindowsPath(typed).drive if typed.startswith("//") else None
    elsewhere = share is not None and (
        share.casefold() != PureWindowsPath(vrt.absolute()).drive.casefold() or not share
    )
    if elsewhere or re.search(r"^/+vsi|^/\?\?|^[^/]{2,}:|://|[<\x00-\x1f]", typed, re.IGNORECASE):
        raise InputError(
            f'{place}: the VRT names "{name[:200]}", which is not a file beside it or on a local '
            "drive. Copy the tiles to disk, and build the VRT again."
        )
    beside = element.get("relativetovrt") == "1"
    # GDAL follows a linked VRT to its own folder first.
    folder = vrt.resolve().parent if vrt.is_symlink() else vrt.parent
    tile = (folder if beside else Path()) / name
    if not os.path.isfile(tile):  # noqa: PTH113 (Path.is_file raises on a long name)
        raise InputError(
            f"{place}: its tile {tile} is missing, and would be read as dry ground. "
            "Put the tile back, or export the map again."
        )
    return tile
