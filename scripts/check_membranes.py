"""Tries seeded random membranes: tents are solved and cut, and sails, tents and ridge roofs are loaded.

Usage: check_membranes.py SOAPFILM_BINARY [--kinds tents,loads] [--count N] [--seed N] [--only N,N] [--keep FOLDER]
"""

import argparse
import json
import math
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from check_patterns import panels_on
from ezdxf.filemanagement import new
from shapely import Polygon, STRtree

Point = tuple[float, float, float]

LEAST_PANEL_SHARE = 0.15
MOST_OVER_LEAST_RATIO = 1.5
# A solve that fails takes far longer than one that stands, so only this share of the ratios is checked.
RATIOS_CHECKED = 0.1
AREA_TOLERANCE = 2e-3
TWIN_TOLERANCE = 5e-4
SEAM_METRES = 1e-3
BALANCE = 1e-6
SLOW_SECONDS = 10.0
LEAST_CONVERGED = 0.98
FABRICS = ["60,40,0.3,5", "600,500,0.3,25", "800,600,0.3,30", "1200,900,0.35,40", "1500,1000,0.6,60"]


class Refused(Exception):
    pass


class Wrong(Exception):
    pass


@dataclass
class Frame:
    lines: list[tuple[Point, Point]]
    rings: list[tuple[Point, float]] = field(default_factory=list)
    is_symmetric: bool = False

    def save(self, path: Path) -> None:
        drawing = new(units=6)
        for line in self.lines:
            drawing.modelspace().add_line(*line, dxfattribs={"layer": "Edge"})
        for centre, radius in self.rings:
            drawing.modelspace().add_circle(centre, radius, dxfattribs={"layer": "Ring"})
        drawing.saveas(path)


def outline(corners: list[Point]) -> list[tuple[Point, Point]]:
    return list(zip(corners, corners[1:] + corners[:1], strict=True))


def polygon(chance: random.Random, sides: int, radius: float, heights: list[float], disorder: float) -> list[Point]:
    turn, corners = chance.uniform(0, math.tau), []
    for corner in range(sides):
        angle = turn + math.tau * (corner + disorder * chance.uniform(-1, 1)) / sides
        reach = radius * (1 + disorder * chance.uniform(-1, 1))
        height = heights[corner % len(heights)] + 0.5 * disorder * radius * chance.uniform(-1, 1)
        corners.append((reach * math.cos(angle), reach * math.sin(angle), height))
    return corners


def tent(chance: random.Random) -> Frame:
    """One cone or two, with rings 3% to 15% of the span across, and up to half the span high."""
    span, is_symmetric = chance.uniform(5, 16), chance.random() < 0.6
    disorder = 0.0 if is_symmetric else 0.1

    def ring(x: float) -> tuple[Point, float]:
        shift = [disorder * span * chance.uniform(-0.5, 0.5) for _ in "xy"]
        return (x + shift[0], shift[1], 3 + span * chance.uniform(0.1, 0.5)), span * chance.uniform(0.03, 0.15) / 2

    if chance.random() < 0.6:
        sides = chance.choice([4, 4, 5, 6, 8])
        corners = polygon(chance, sides, span / 2 / math.cos(math.pi / sides), [3.0], disorder)
        return Frame(outline(corners), [ring(0.0)], is_symmetric)
    bay, waist = span * chance.uniform(0.8, 1.2), chance.uniform(0.5, 0.56)
    plan = [(-bay, -0.5), (0, -waist), (bay, -0.5), (bay, 0.5), (0, waist), (-bay, 0.5)]
    corners = [(x, y * span, 3 + disorder * span * chance.uniform(-0.3, 0.3)) for x, y in plan]
    (x, y, z), radius = first = ring(-bay / 2)
    return Frame(outline(corners), [first, ((-x, y, z), radius) if is_symmetric else ring(bay / 2)], is_symmetric)


def sail(chance: random.Random) -> Frame:
    radius = chance.uniform(3, 10)
    heights = [2.5, 2.5 + radius * chance.uniform(0.15, 0.7)]
    return Frame(outline(polygon(chance, chance.choice([3, 4, 4, 4, 5, 6]), radius, heights, 0.12)))


def ridge_roof(chance: random.Random) -> Frame:
    bays, width, span = chance.randint(2, 5), chance.uniform(3, 5), chance.uniform(7, 12)
    heights = [2.5, 2.5 + span * chance.uniform(0.2, 0.3)]
    front, back = ([(line * width, y, heights[line % 2]) for line in range(bays + 1)] for y in (0.0, span))
    return Frame(outline(front + back[::-1]) + list(zip(front[1:-1], back[1:-1], strict=True)))


def run(binary: str, *arguments: object) -> Any:
    words = [binary, *map(str, arguments), "--json"]
    result = subprocess.run(words, check=False, capture_output=True, text=True, timeout=300)
    if result.returncode:
        kind = Refused if "error:" in result.stderr and result.returncode < 100 else Wrong
        raise kind(f"{result.stderr.strip().splitlines()[-1]}\n    {' '.join(words[1:])}")
    return json.loads(result.stdout)


def require(checks: dict[str, bool]) -> None:
    if not all(checks.values()):
        raise Wrong(", ".join(name for name, passes in checks.items() if not passes))


def stands_at(binary: str, frame: Path, flags: list[str], ratio: float) -> bool:
    try:
        run(
            binary, "solve", frame, "-o", frame.with_suffix(".step"), *flags, "--stress-ratio", ratio, "--warp", "0,0,1"
        )
    except Refused:
        return False
    return True


def has_twin(panel: Polygon, panels: list[Polygon]) -> bool:
    """Each symmetric tent comes back to itself in a turn, which takes no panel to itself."""
    others = [other for other in panels if other is not panel and abs(other.area / panel.area - 1) <= AREA_TOLERANCE]
    return any(abs(other.length / panel.length - 1) <= TWIN_TOLERANCE for other in others)


def check_tent(binary: str, chance: random.Random, path: Path) -> None:
    frame, film, drawing = tent(chance), path.with_suffix(".soapfilm"), path.with_suffix(".panels.dxf")
    frame.save(path)
    flags = chance.choice([[], ["--sag", "8%"]])
    solved = run(binary, "solve", path, "-o", film, "--stress-ratio", "auto", *flags)
    width = chance.choice([1.8, 2.5, 3.0])
    report = run(binary, "pattern", film, "-o", drawing, "--roll-width", width, "--allowance", 0.03)
    sewn, cut = panels_on(drawing, "SEW"), panels_on(drawing, "CUT")
    areas = [panel.area for panel in sewn]
    lower = solved["stress_ratio"] / MOST_OVER_LEAST_RATIO
    require(
        {
            "ratio": lower < 1 or chance.random() > RATIOS_CHECKED or not stands_at(binary, path, flags, lower),
            "count": len(sewn) == len(cut) == len(report["panels"]),
            "area": abs(sum(areas) / solved["area"] - 1) <= AREA_TOLERANCE,
            "simple": all(panel.is_valid for panel in sewn + cut),
            "apart": STRtree(cut).query(cut, predicate="intersects").shape[1] == len(cut),
            "roll": all(-1e-9 <= panel.bounds[1] and panel.bounds[3] <= width + 1e-9 for panel in cut),
            "seams": all(abs(seam["lengths"][0] - seam["lengths"][1]) <= SEAM_METRES for seam in report["seams"]),
            "shards": min(areas) >= LEAST_PANEL_SHARE * statistics.median(areas),
            "symmetry": not frame.is_symmetric or all(has_twin(panel, sewn) for panel in sewn),
        }
    )


def check_load(binary: str, chance: random.Random, path: Path) -> None:
    kind, film = chance.choice([sail, tent, ridge_roof]), path.with_suffix(".soapfilm")
    kind(chance).save(path)
    cables = ["--sag", f"{chance.uniform(5, 8 if kind is ridge_roof else 10):.1f}%"]
    flags = {sail: cables, tent: [*chance.choice([[], cables]), "--stress-ratio", "auto"]}
    ridges = [*cables, "--cable-layer", "Edge"]
    run(binary, "solve", path, "-o", film, "--prestress", f"{chance.uniform(0.5, 3):.2f}", *flags.get(kind, ridges))
    load = chance.choice([("--uplift", 1), ("--uplift", -1), ("--snow", 1)])
    materials = ["--fabric", chance.choice(FABRICS), "--cable-stiffness", chance.choice([3000, 10000, 20000])]
    weather = f"{load[0]}={load[1] * chance.uniform(0.05, 1):.2f}"
    report = run(binary, "load", film, "-o", path.with_suffix(".csv"), *materials, weather)
    pulls = [sum(own["force"][axis] for own in report["anchors"] + report["edges"]) for axis in range(3)]
    require({"balance": math.dist(pulls, report["total_load"]) <= BALANCE * math.hypot(*report["total_load"])})
    if report["seconds"] > SLOW_SECONDS:
        print(f"{path.stem} took {report['seconds']:.1f} s:", *materials, weather)
    FIGURES.append((report["seconds"], report["error_estimate"]))


# The seconds and the error estimate of each load case that converged.
FIGURES: list[tuple[float, float]] = []


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("binary")
    parser.add_argument("--kinds", type=lambda text: text.split(","), default=["tents", "loads"])
    parser.add_argument("--count", type=int, default=12)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", type=lambda text: [int(case) for case in text.split(",")])
    parser.add_argument("--keep", type=Path)
    arguments = parser.parse_args()
    has_failed = False
    with tempfile.TemporaryDirectory() as name:
        for kind in arguments.kinds:
            cases, passed = arguments.only or range(arguments.count), 0
            for case in cases:
                check = check_tent if kind == "tents" else check_load
                try:
                    check(
                        arguments.binary, random.Random(f"{arguments.seed} {case}"), Path(name) / f"{kind}-{case}.dxf"
                    )
                    passed += 1
                except (Refused, Wrong) as reason:
                    has_failed |= isinstance(reason, Wrong)
                    print(f"{kind} {case} {type(reason).__name__.lower()}: {reason}", flush=True)
            print(f"{kind}: {passed} of {len(cases)} pass")
            has_failed |= passed < (1 if kind == "tents" else LEAST_CONVERGED) * len(cases)
        if arguments.keep:
            shutil.copytree(name, arguments.keep, dirs_exist_ok=True)
    for title, values in zip(("seconds", "error estimate"), zip(*FIGURES, strict=True), strict=False):
        print(f"{title}: median {statistics.median(values):.3g}, worst {max(values):.3g}")
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main())
