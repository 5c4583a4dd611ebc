"""The exact value curve of one known future, stepped back a slot at a time."""

from sunkeep.core.compiled import compiled
from sunkeep.core.series import Floats


@compiled
def step_back(
    widths: Floats, values: Floats, pieces: int, changes: Floats, slopes: Floats, corners: int
) -> int:
    """Turn the curve at a slot's end into the one at its start. Returns its number of pieces.

    The slot's own pieces are merged in by value, and what lies outside the SOC band is cut off.
    """
    for corner in range(1, corners):
        width, value = changes[corner] - changes[corner - 1], slopes[corner]
        place = pieces
        while place and values[place - 1] < value:
            place -= 1
        if place and values[place - 1] == value:
            widths[place - 1] += width
            continue
        for piece in range(pieces, place, -1):
            widths[piece], values[piece] = widths[piece - 1], values[piece - 1]
        widths[place], values[place] = width, value
        pieces += 1
    above = -changes[0]
    while pieces > 1 and widths[pieces - 1] <= above + 1e-12:
        pieces -= 1
        above -= widths[pieces]
    widths[pieces - 1] -= above
    below, first = changes[corners - 1], 0
    while first < pieces - 1 and widths[first] <= below + 1e-12:
        below -= widths[first]
        first += 1
    widths[first] -= below
    for piece in range(first, pieces):
        widths[piece - first], values[piece - first] = widths[piece], values[piece]
    return pieces - first


@compiled
def add_to_grid(widths: Floats, values: Floats, weight: float, grid: Floats) -> None:
    """Add the curve's mean over each of the grid's equal cells, times `weight`."""
    cell_width = widths.sum() / len(grid)
    piece, left = 0, widths[0]
    for cell in range(len(grid)):
        wanted = cell_width
        while left < wanted and piece < len(values) - 1:
            grid[cell] += weight * values[piece] * left / cell_width
            wanted -= left
            piece += 1
            left = widths[piece]
        grid[cell] += weight * values[piece] * wanted / cell_width
        left -= wanted
