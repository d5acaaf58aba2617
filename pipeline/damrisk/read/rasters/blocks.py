"""A window of a GeoTIFF as it is stored. Windows stored alike hold the same cells."""

from itertools import product

from damrisk.read.rasters.grid import Window
from damrisk.read.rasters.info import RasterInfo
from damrisk.read.rasters.opening import Dataset

# A block of one value packs far smaller than this share; looking at larger ones is wasted time.
_MOST_PACKED_SHARE = 1 / 50


def stored_bytes(dataset: Dataset, info: RasterInfo, window: Window) -> tuple[bytes, ...] | None:
    """The window's compressed blocks, if it is made of whole ones and they may be empty."""
    height, width = info.block_shape
    down, across = window.height // height, window.width // width
    aligned = not (window.row % height or window.column % width)
    whole = (down * height, across * width) == (window.height, window.width)
    if info.driver != "GTiff" or info.masked or not (aligned and whole):
        return None
    places = []
    for row, column in product(range(down), range(across)):
        block = f"{window.column // width + column}_{window.row // height + row}"
        offset, size = (
            dataset.get_tag_item(f"BLOCK_{item}_{block}", "TIFF", bidx=info.source.band)
            for item in ("OFFSET", "SIZE")
        )
        if not offset or not size or int(size) > _MOST_PACKED_SHARE * info.block_bytes:
            return None
        places.append((int(offset), int(size)))
    blocks = []
    try:
        with info.source.path.open("rb", buffering=0) as file:
            for offset, size in places:
                file.seek(offset)
                blocks.append(file.read(size))
    except OSError:  # GDAL meets the same fault next, and it is reported from there
        return None
    return tuple(blocks)
