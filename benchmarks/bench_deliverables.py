"""Time against the number of sheets: for more lines, and for one longer line."""

import sys
import tempfile
import time
from pathlib import Path

from harness import print_table
from qgis_helpers import dem, layer, line, point, run

MOST_GROWTH = 1.25  # of the time for each sheet, from the middle size to the largest


def scheme(folder, lines, length_m):
    """Separate lines 300 m apart down a gentle slope, with an outlet every 200 m."""
    ys = [300 * index for index in range(lines)]
    extent = (-300, -300, length_m + 300, ys[-1] + 300)
    terrain = dem(folder / f"{lines}-{length_m}.tif", lambda x, y: 400 - 0.006 * x, extent, 20)
    places = [(x, y) for y in ys for x in range(200, length_m + 1, 200)]
    design = run(
        "design",
        PIPES=layer([line((0, y), (length_m, y)) for y in ys]),
        SOURCES=layer([(point(0, y), {"level_m": 402.0}) for y in ys]),
        OUTLETS=layer([(point(*xy), {"flow_lps": 2.0}) for xy in places]),
        DEM=terrain,
        METHOD=1,
        SURGE_RISERS=False,
    )
    return {"DEM": terrain, **{k: design[f"OUT_{k}"] for k in ("PIPES", "STRUCTURES", "PROFILE")}}


def main():
    table, passed = [], True
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run("deliverables", **scheme(folder, 1, 400), FOLDER=folder / "warm-up")
        for sizes in ([(4, 800), (16, 800), (64, 800)], [(1, 3400), (1, 13600), (1, 54400)]):
            each = []
            for lines, length_m in sizes:
                given = scheme(folder, lines, length_m)
                start = time.process_time()
                sheets = run("deliverables", **given, FOLDER=folder / "set")["SHEET_COUNT"]
                seconds = time.process_time() - start
                each.append(seconds / sheets)
                table.append(
                    [lines, lines * length_m / 1000, sheets, f"{seconds:.1f}", f"{each[-1]:.2f}"]
                )
            passed &= each[2] <= MOST_GROWTH * each[1]
    print_table(
        "The whole set, A3", ["Lines", "Pipe, km", "Sheets", "CPU, s", "CPU a sheet, s"], table
    )
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
