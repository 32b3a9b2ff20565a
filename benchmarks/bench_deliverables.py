"""Time against the number of sheets: for more lines, and for one longer line."""

import math
import sys
import tempfile
import time
from pathlib import Path

from harness import print_table
from qgis_helpers import dem, layer, line, point, run

SHEET_M = 850
# Detail sheets are few and quick, so time is reckoned for each sheet of long section.
MOST_GROWTH = 1.25  # from the middle size to the largest


def scheme(folder: Path, lines: int, length_m: int) -> dict[str, object]:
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


def main() -> int:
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
                profiles = lines * math.ceil(length_m / SHEET_M)
                each.append(seconds / profiles)
                table.append([lines, sheets, profiles, seconds, each[-1]])
            passed &= each[2] <= MOST_GROWTH * each[1]
    header = ["Lines", "Sheets", "Long sections", "CPU, s", "CPU a long section, s"]
    print_table("The whole set, A3", header, table)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
