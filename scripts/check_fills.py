"""Measures the STEP export of each fill with Open CASCADE.

Usage: check_fills.py SOAPFILM_BINARY [--benchmark]      The benchmark also times it beside Open CASCADE's own filling.
"""

import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import cascade
from check_films import diagonal_of, edges_of
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Curve2d, BRepAdaptor_Surface
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeVertex
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.BRepLProp import BRepLProp_SLProps
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakeFilling
from OCP.BRepTools import BRepTools
from OCP.GeomAbs import GeomAbs_G1
from OCP.gp import gp_Pnt, gp_Pnt2d
from OCP.IntTools import IntTools_FClass2d
from OCP.ShapeAnalysis import ShapeAnalysis_Surface
from OCP.TopAbs import TopAbs_FACE, TopAbs_IN, TopAbs_OUT
from OCP.TopoDS import TopoDS

CASES = Path(__file__).resolve().parent.parent / "tests/cases"
# The gap and the distance from what was cut out are shares of the hole's size, and the jump one of the curvature.
LIMITS = {"gap": 1e-6, "kink": 0.01, "jump": 0.02, "distance": 3e-4}
SHARES = [(step + 0.5) / 24 for step in range(24)]


def faces_in(path: Path) -> list[cascade.Shape]:
    return [TopoDS.Face(face) for face in cascade.members(cascade.read(path), TopAbs_FACE)]


def foot_on(faces: list[cascade.Shape], point: gp_Pnt, reach: float) -> Any:
    """The local properties of the nearest face, at its nearest point."""
    found = []
    for face in faces:
        at = ShapeAnalysis_Surface(BRep_Tool.Surface_s(face)).ValueOfUV(point, 1e-9)
        if IntTools_FClass2d(face, reach).Perform(at) != TopAbs_OUT or len(faces) == 1:
            found.append(BRepLProp_SLProps(BRepAdaptor_Surface(face), at.X(), at.Y(), 2, 1e-12))
    return min(found, key=lambda local: local.Value().Distance(point))


def measures_of(fill: cascade.Shape, neighbours: list[cascade.Shape], truth: list[cascade.Shape]) -> dict[str, float]:
    size, surface = diagonal_of(fill), BRepAdaptor_Surface(fill)
    worst = dict.fromkeys(LIMITS, 0.0)
    for edge in edges_of(fill):
        curve = BRepAdaptor_Curve2d(edge, fill)
        for share in SHARES:
            at = curve.Value(curve.FirstParameter() + share * (curve.LastParameter() - curve.FirstParameter()))
            own = BRepLProp_SLProps(surface, at.X(), at.Y(), 2, 1e-12)
            other = foot_on(neighbours, own.Value(), 1e-2)
            if not (own.IsCurvatureDefined() and other.IsCurvatureDefined()):
                raise ValueError("an edge has no curvature")
            angle = own.Normal().Angle(other.Normal())
            jump = abs(own.MeanCurvature() - math.copysign(1, math.cos(angle)) * other.MeanCurvature())
            worst["gap"] = max(worst["gap"], own.Value().Distance(other.Value()) / size)
            worst["kink"] = max(worst["kink"], math.degrees(min(angle, math.pi - angle)))
            worst["jump"] = max(worst["jump"], jump / max(abs(other.MinCurvature()), abs(other.MaxCurvature())))
    u_min, u_max, v_min, v_max = BRepTools.UVBounds_s(fill)
    inside = IntTools_FClass2d(fill, 1e-9)
    for u in (u_min + share * (u_max - u_min) for share in SHARES):
        for v in (v_min + share * (v_max - v_min) for share in SHARES):
            if inside.Perform(gp_Pnt2d(u, v)) == TopAbs_IN:
                point = surface.Value(u, v)
                worst["distance"] = max(worst["distance"], foot_on(truth, point, 1e-2).Value().Distance(point) / size)
    return worst


def filled_by_open_cascade(fill: cascade.Shape, neighbours: list[cascade.Shape]) -> cascade.Shape:
    """With tangency only, on the neighbours' edges that our fill borders."""
    filling = BRepOffsetAPI_MakeFilling()
    for face in neighbours:
        for edge in edges_of(face):
            curve = BRepAdaptor_Curve(edge)
            middle = BRepBuilderAPI_MakeVertex(curve.Value((curve.FirstParameter() + curve.LastParameter()) / 2))
            if BRepExtrema_DistShapeShape(middle.Vertex(), fill).Value() < 1e-4 * diagonal_of(fill):
                filling.Add(edge, face, GeomAbs_G1)
    started = time.perf_counter()
    filling.Build()
    print(f"     Open CASCADE, tangent only: {time.perf_counter() - started:.2f} s", end="  ")
    return TopoDS.Face(filling.Shape())


def described(measures: dict[str, float]) -> str:
    return "  ".join(f"{name} {value:.1e}" for name, value in measures.items())


def check(binary: str, name: str, output: Path, is_benchmark: bool) -> bool:
    started = time.perf_counter()
    subprocess.run([binary, "fill", CASES / f"{name}.step", "-o", output], capture_output=True, check=True)
    seconds = time.perf_counter() - started
    truth = faces_in(CASES / f"{name}-true.step")
    wanted = sum(cascade.measure(face, 1e-6).area for face in truth)
    fill = min(faces_in(output), key=lambda face: abs(cascade.measure(face, 1e-6).area - wanted))
    neighbours = faces_in(CASES / f"{name}.step")
    measures = measures_of(fill, neighbours, truth)
    passed = cascade.measure(cascade.read(output), 1e-6).valid and all(measures[key] < LIMITS[key] for key in LIMITS)
    print(f"{'ok  ' if passed else 'FAIL'} {name:12} {described(measures)}")
    if is_benchmark:
        print(f"     Soapfilm, as a whole process: {seconds:.2f} s")
        print(described(measures_of(filled_by_open_cascade(fill, neighbours), neighbours, truth)))
    return passed


def main() -> int:
    cascade.silence()
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "filled.step"
        results = [check(sys.argv[1], name, output, "--benchmark" in sys.argv) for name in ("fill-sphere", "fill-hood")]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
