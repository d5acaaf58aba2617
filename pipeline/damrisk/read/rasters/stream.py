"""Works through a grid's tiles on threads, in bounded memory and in a fixed order."""

import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TypeVar

import numpy as np
import rasterio.shutil

from damrisk.read.rasters import grid as raster_grid
from damrisk.read.rasters.ascii import refuse_stray_text
from damrisk.read.rasters.cells import CellReader
from damrisk.read.rasters.grid import Grid
from damrisk.read.rasters.opening import gdal_settings, header, reading

T = TypeVar("T")

MOST_THREADS = 8  # beyond this the disk is the limit, and only the memory grows
HUGE_BLOCK_BYTES = 32 * 2**20
_LEAST_CACHE_BYTES = 4 * 2**20  # for each thread
_MOST_CACHE_BYTES = 384 * 2**20  # for all of them


def usable_threads() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return min(len(affinity(0)) if affinity else os.cpu_count() or 1, MOST_THREADS)


@contextmanager
def streamed(
    grid: Grid, readers: Sequence[CellReader], work: Callable[[int], T], threads: int | None
) -> Iterator[Iterator[T]]:
    """The result of `work` on each tile in turn. Leaving the block closes the readers."""
    rows = range(grid.tiles_down)
    across = grid.tiles_across

    def work_along(row: int) -> list[T]:
        # One thread takes a whole row of tiles, so that a strip is decoded only once.
        with gdal_settings():
            return [work(index) for index in range(row * across, (row + 1) * across)]

    with ExitStack() as stack:
        for reader in readers:
            refuse_stray_text(reader.info)
            if reader.info.block_bytes > HUGE_BLOCK_BYTES:
                folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="damrisk-"))
                _copy_to_tiles(reader, Path(folder) / "tiled.tif")
            stack.callback(reader.close)
        each = _LEAST_CACHE_BYTES + sum(map(_bytes_in_use, readers))
        threads = max(1, min(threads or usable_threads(), _MOST_CACHE_BYTES // each))
        stack.enter_context(gdal_settings(min(threads * each, _MOST_CACHE_BYTES)))
        pool = ThreadPoolExecutor(threads)
        stack.callback(pool.shutdown, cancel_futures=True)
        yield (result for results in pool.map(work_along, rows) for result in results)


def _bytes_in_use(reader: CellReader) -> int:
    """Of decoded blocks that a thread will need again for its next tile."""
    height, width = raster_grid.TILE_SHAPE
    block_height, block_width = (256, 256) if reader.copy else reader.info.block_shape
    if height % block_height == 0 and width % block_width == 0:
        return 0
    columns = min(reader.info.shape[1], width + 2 * block_width)
    cell_bytes = np.dtype(reader.info.dtype).itemsize + reader.info.masked
    return int(1.25 * (height + 2 * block_height) * columns * cell_bytes)


def _copy_to_tiles(reader: CellReader, copy: Path) -> None:
    """GDAL decodes a strip whole. Do that once, for one raster at a time and not in each thread."""
    info = reader.info
    with (
        gdal_settings(info.block_bytes + HUGE_BLOCK_BYTES),
        reading(info.place),
        header(info.source.path, info.variable) as dataset,
    ):
        rasterio.shutil.copy(
            dataset, copy, "GTiff", tiled=True, compress="deflate", zlevel=1, bigtiff="yes"
        )
    reader.copy = copy
