"""The exact share of each cell that a polygon covers, as runs of cells of equal share.

Every edge adds, in each cell that it crosses, the area between itself and the cell's right side,
and its full height to all cells further right. Edges that go up cancel those that go down, so a
running sum along a row leaves the area inside.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from damrisk.compiled import compiled
from damrisk.records import Floats, Ints

_NOISE = 1e-10  # of a cell: what the running sum can leave outside a shape


@compiled
def _add_slope(steps: Floats, at: int, left: float, right: float, rise: float, width: int) -> None:
    """Add the part of an edge that lies in one row, whose first cell is `steps[at]`."""
    if right <= 0.0:
        steps[at] += rise
        return
    if left >= width:
        return
    first = math.floor(left)
    if right <= first + 1:
        middle = 0.5 * (left + right) - first
        steps[at + first] += rise * (1.0 - middle)
        steps[at + first + 1] += rise * middle
        return
    slope = rise / (right - left)
    if left < 0.0:
        steps[at] -= slope * left
        left, first = 0.0, 0
    for column in range(first, min(math.ceil(right), width)):
        start, end = max(left, column), min(right, column + 1.0)
        middle = 0.5 * (start + end) - column
        steps[at + column] += slope * (end - start) * (1.0 - middle)
        steps[at + column + 1] += slope * (end - start) * middle


@compiled
def _add_ring(
    steps: Floats, x: Floats, y: Floats, sign: float, top: int, left: int, height: int, width: int
) -> None:
    for vertex in range(len(x) - 1):
        x0, y0 = x[vertex] - left, y[vertex] - top
        x1, y1 = x[vertex + 1] - left, y[vertex + 1] - top
        direction = -sign
        if y0 > y1:
            x0, y0, x1, y1, direction = x1, y1, x0, y0, sign
        if y0 == y1 or y1 <= 0.0 or y0 >= height:
            continue
        run = (x1 - x0) / (y1 - y0)
        for row in range(max(math.floor(y0), 0), min(math.ceil(y1), height)):
            upper, lower = max(y0, row), min(y1, row + 1.0)
            xa, xb = x0 + (upper - y0) * run, x0 + (lower - y0) * run
            rise = direction * (lower - upper)
            _add_slope(steps, row * (width + 1), min(xa, xb), max(xa, xb), rise, width)


@compiled
def cover_tile(
    x: Floats,
    y: Floats,
    ring_starts: Ints,
    ring_signs: Floats,
    shape_starts: Ints,
    areas: Floats,
    shapes: Ints,
    boxes: Ints,
    top: int,
    left: int,
    steps: Floats,
    starts: Ints,
    runs: NDArray[Any],
    weights: Floats,
) -> bool:
    """Fill `starts`, `runs` (row, column, length) and `weights`; False if they are too short.

    `boxes` holds each shape's top, left, bottom and right within the tile. `steps` is all zeros,
    and is left so on success.
    """
    count = 0
    for piece in range(len(shapes)):
        shape = shapes[piece]
        box_top, box_left = boxes[piece, 0], boxes[piece, 1]
        height, width = boxes[piece, 2] - box_top, boxes[piece, 3] - box_left
        for ring in range(shape_starts[shape], shape_starts[shape + 1]):
            first, last = ring_starts[ring], ring_starts[ring + 1]
            if areas[shape] > 0.0:
                ring_x, ring_y, sign = x[first:last], y[first:last], ring_signs[ring]
                _add_ring(
                    steps, ring_x, ring_y, sign, top + box_top, left + box_left, height, width
                )
            else:
                row, column = int(y[first]) - top - box_top, int(x[first]) - left - box_left
                if 0 <= row < height and 0 <= column < width:
                    steps[row * (width + 1) + column] += 1.0
                    steps[row * (width + 1) + column + 1] -= 1.0
        noise = _NOISE * min(1.0, math.sqrt(areas[shape]))
        for row in range(height):
            if count + width > len(weights):
                return False
            at, share = row * (width + 1), 0.0
            for column in range(width):
                step = steps[at + column]
                share += step
                steps[at + column] = 0.0
                if share > noise and step == 0.0:
                    runs[count - 1, 2] += np.uint16(1)
                elif share > noise:
                    runs[count, 0], runs[count, 1] = box_top + row, box_left + column
                    runs[count, 2], weights[count] = 1, share
                    count += 1
            steps[at + width] = 0.0
        starts[piece + 1] = count
    return True
