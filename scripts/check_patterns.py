"""Reads cutting patterns back with ezdxf, and checks them as a cutter's workshop would.

Usage: check_patterns.py SOAPFILM_BINARY
"""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from ezdxf import recover
from shapely import LineString, Point, Polygon, STRtree
from shapely.geometry.polygon import orient

ROOT = Path(__file__).resolve().parent.parent
MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8}
COMPENSATION = (0.005, 0.012)
AREA_TOLERANCE = 2e-3
SEAM_MILLIMETRES = 1.0
# The roll's width over the root of the film's area, which gives about ten panels.
ROLL_SHARE = 0.2


def run(binary: str, *arguments: object) -> Any:
    return json.loads(subprocess.run([binary, *map(str, arguments), "--json"], capture_output=True, check=True).stdout)


def panels_on(path: Path, layer: str) -> list[Polygon]:
    """A loop that lies in another is its hole."""
    drawing, auditor = recover.readfile(path)
    if auditor.has_errors:
        raise ValueError(f"{path} is damaged")
    lines: Any = drawing.modelspace().query(f"POLYLINE[layer=='{layer}']")
    loops = [Polygon([(point.x, point.y) for point in line.points()]) for line in lines if line.is_closed]
    outer = [loop for loop in loops if not any(other is not loop and other.contains(loop) for other in loops)]
    return [
        Polygon(loop.exterior, [hole.exterior for hole in loops if hole is not loop and loop.contains(hole)])
        for loop in outer
    ]


def check_film(binary: str, source: Path, folder: Path) -> bool:
    film, drawing = folder / "film.soapfilm", folder / "panels.dxf"
    solved = run(binary, "solve", source, "-o", film, "--net", "face")
    width = ROLL_SHARE * math.sqrt(solved["area"])
    percents = ",".join(f"{100 * share}%" for share in COMPENSATION)
    flags = ["--roll-width", width, "--allowance", 0.02 * width, "--compensation", percents]
    report = run(binary, "pattern", film, "-o", drawing, *flags)
    sewn, cut = panels_on(drawing, "SEW"), panels_on(drawing, "CUT")
    error = sum(panel.area for panel in sewn) / (solved["area"] * math.prod(1 - own for own in COMPENSATION)) - 1
    mismatch = max((abs(seam["lengths"][0] - seam["lengths"][1]) for seam in report["seams"]), default=0.0)
    checks = {
        "count": len(sewn) == len(cut) == len(report["panels"]),
        "area": abs(error) <= AREA_TOLERANCE,
        "simple": all(panel.is_valid for panel in sewn + cut),
        "apart": STRtree(cut).query(cut, predicate="intersects").shape[1] == len(cut),
        "allowance": all(any(outer.contains(panel) for outer in cut) for panel in sewn),
        "roll": all(-1e-9 <= panel.bounds[1] and panel.bounds[3] <= width + 1e-9 for panel in cut),
        "seams": mismatch * MILLIMETRES[solved["units"]] <= SEAM_MILLIMETRES,
    }
    failed = [name for name, passes in checks.items() if not passes]
    print(f"{'FAIL' if failed else 'ok  '} {source.stem:26} {len(sewn):3} panels  area {error:+.1e}", *failed)
    return not failed


def check_top_side(binary: str, corners: list[tuple[float, float, float]], folder: Path) -> bool:
    """Seen from above, the triangle's sides get longer counter-clockwise. Those of its mirror image do not."""
    survey, film, drawing = folder / "triangle.csv", folder / "triangle.soapfilm", folder / "triangle.dxf"
    survey.write_text("x,y,z\n" + "".join(f"{x},{y},{z}\n" for x, y, z in corners))
    run(binary, "solve", survey, "-o", film)
    run(binary, "pattern", film, "-o", drawing, "--roll-width", 10)
    (panel,) = panels_on(drawing, "SEW")
    ring = orient(panel).exterior.coords[:-1]
    around = zip(ring[-1:] + ring[:-1], ring, ring[1:] + ring[:1], strict=True)
    points = [Point(own) for before, own, after in around if LineString([before, after]).distance(Point(own)) > 1e-3]
    sides = [points[index - 1].distance(points[index]) for index in range(len(points))]
    shortest = sides.index(min(sides))
    passed = len(sides) == 3 and sides[shortest:] + sides[:shortest] == sorted(sides)
    print(f"{'ok  ' if passed else 'FAIL'} top side up")
    return passed


def main() -> int:
    binary = sys.argv[1]
    sources = sorted(path for kind in ("cable", "frame") for path in ROOT.glob(f"tests/cases/{kind}-*.soapfilm"))
    sources.remove(ROOT / "tests/cases/frame-two-rings-too-far.soapfilm")
    triangle = [(0.0, 0.0, 0.0), (3.0, 0.0, 0.5), (3.0, 4.0, 1.0)]
    with tempfile.TemporaryDirectory() as name:
        results = [check_top_side(binary, corners, Path(name)) for corners in (triangle, triangle[::-1])]
        results += [check_film(binary, source, Path(name)) for source in sources]
    return 0 if sources and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
