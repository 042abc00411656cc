"""Lofts and fills the same inputs with Soapfilm and with Open CASCADE, and measures both against the true shapes.

Usage: compare_skins.py SOAPFILM_BINARY
"""

import math
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import cascade
import ezdxf
from check_fills import CASES, faces_in, filled_by_open_cascade, measures_of
from check_films import diagonal_of
from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeWire
from OCP.BRepOffsetAPI import BRepOffsetAPI_ThruSections
from OCP.collections import Array1_gp_Pnt
from OCP.GeomAPI import GeomAPI_PointsToBSpline
from OCP.gp import gp_Pnt
from OCP.ShapeAnalysis import ShapeAnalysis_Surface
from OCP.TopAbs import TopAbs_FACE
from OCP.TopoDS import TopoDS

Point = tuple[float, float, float]
Shape = Callable[[float, float], Point]
SHARES = [(step + 0.5) / 20 for step in range(20)]
# A section is a spline through so many points, within this many millimetres.
POINTS, CLOSE = 41, 1e-4


def dinghy(s: float, t: float) -> Point:
    half = 750 * (1 - 0.3 * (1 - s) ** 3) * (1 - 0.96 * s**4)
    sheer, keel = 500 + 300 * (s - 0.3) ** 2, 400 * (s - 0.55) ** 2
    return 4000 * s, half * math.sin(t * math.pi / 2), sheer - (sheer - keel) * math.cos(t * math.pi / 2)


def duct(s: float, t: float) -> Point:
    radius = 120 + 40 * math.sin(3 * s)
    reach = 600 + radius * math.cos(4.4 * t)
    return reach * math.cos(1.6 * s), reach * math.sin(1.6 * s), 0.8 * radius * math.sin(4.4 * t)


def vase(s: float, t: float) -> Point:
    return (100 + 30 * math.sin(5 * s)) * math.cos(5 * t), (80 + 20 * math.sin(5 * s)) * math.sin(5 * t), 350 * s


def wigley(s: float, t: float) -> Point:
    return 10000 * s, 500 * (1 - (2 * s - 1) ** 2) * (1 - (1 - t) ** 2), 625 * t


def blade(s: float, t: float) -> Point:
    chord, camber, twist = (300 - 150 * s * s) * (t - 0.4), 120 * t * (1 - t) ** 2, 0.9 * s
    cos, sin = math.cos(twist), math.sin(twist)
    return chord * cos - camber * sin, chord * sin + camber * cos, 1200 * s


def distance(shape: Shape, face: cascade.Shape) -> float:
    """The greatest, over the face's size."""
    surface = ShapeAnalysis_Surface(BRep_Tool.Surface_s(face))
    points = [gp_Pnt(*shape(s, t)) for s in SHARES for t in SHARES]
    worst: float = max(surface.Value(surface.ValueOfUV(point, 1e-9)).Distance(point) for point in points)
    return worst / diagonal_of(face)


def compare_loft(binary: str, shape: Shape, stations: int, folder: Path) -> tuple[float, float]:
    drawing, theirs = ezdxf.new(units=4), BRepOffsetAPI_ThruSections(False, False, 1e-6)
    for station in range(stations):
        points = Array1_gp_Pnt(1, POINTS)
        for step in range(POINTS):
            points.SetValue(step + 1, gp_Pnt(*shape(station / (stations - 1), step / (POINTS - 1))))
        curve = GeomAPI_PointsToBSpline(points, Tol3D=CLOSE).Curve()
        poles = [curve.Pole(index + 1).Coord() for index in range(curve.NbPoles())]
        knots = [curve.Knot(k + 1) for k in range(curve.NbKnots()) for _ in range(curve.Multiplicity(k + 1))]
        drawing.modelspace().add_open_spline(poles, curve.Degree(), knots)
        theirs.AddWire(BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(curve).Edge()).Wire())
    drawing.saveas(folder / "sections.dxf")
    command = [binary, "loft", str(folder / "sections.dxf"), "-o", str(folder / "loft.step")]
    subprocess.run(command, capture_output=True, check=True)
    their_face = TopoDS.Face(cascade.members(theirs.Shape(), TopAbs_FACE)[0])
    return distance(shape, faces_in(folder / "loft.step")[0]), distance(shape, their_face)


def compare_fill(binary: str, name: str, folder: Path) -> tuple[float, float]:
    started = time.perf_counter()
    command = [binary, "fill", str(CASES / f"{name}.step"), "-o", str(folder / "fill.step")]
    subprocess.run(command, capture_output=True, check=True)
    print(f"     Soapfilm, as a whole process: {time.perf_counter() - started:.2f} s", end="")
    neighbours, truth = faces_in(CASES / f"{name}.step"), faces_in(CASES / f"{name}-true.step")
    wanted = sum(cascade.measure(face, 1e-6).area for face in truth)
    ours = min(faces_in(folder / "fill.step"), key=lambda face: abs(cascade.measure(face, 1e-6).area - wanted))
    theirs = filled_by_open_cascade(ours, neighbours)
    print()
    return measures_of(ours, neighbours, truth)["distance"], measures_of(theirs, neighbours, truth)["distance"]


def report(kind: str, rows: dict[str, tuple[float, float]]) -> None:
    for name, (ours, theirs) in rows.items():
        print(f"{kind} {name:14} Soapfilm {ours:.1e}  Open CASCADE {theirs:.1e}")
    ours, theirs = (statistics.median(row[side] for row in rows.values()) for side in (0, 1))
    print(f"{kind} median         Soapfilm {ours:.1e}  Open CASCADE {theirs:.1e}")


def main() -> None:
    cascade.silence()
    with tempfile.TemporaryDirectory() as name:
        binary, folder = sys.argv[1], Path(name)
        shapes = [(shape, stations) for shape in (dinghy, duct, vase, wigley, blade) for stations in (5, 9)]
        report(
            "loft",
            {f"{shape.__name__} of {count}": compare_loft(binary, shape, count, folder) for shape, count in shapes},
        )
        report("fill", {case: compare_fill(binary, case, folder) for case in ("fill-sphere", "fill-hood")})


if __name__ == "__main__":
    main()
