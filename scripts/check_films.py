"""Checks with Open CASCADE that a film's STEP export is one valid and fair face, with its edges on the frame.

Usage: check_films.py SOAPFILM_BINARY [FRAME...]
"""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

import cascade
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Curve2d, BRepAdaptor_Surface
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepLProp import BRepLProp_SLProps
from OCP.BRepTools import BRepTools
from OCP.GeomAPI import GeomAPI_ProjectPointOnCurve
from OCP.gp import gp_Pnt, gp_Pnt2d
from OCP.IntTools import IntTools_FClass2d
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_IN, TopAbs_VERTEX
from OCP.TopoDS import TopoDS

ROOT = Path(__file__).resolve().parent.parent
# Frames without reflex corners, and the ripple allowed on them and on the others.
CONVEX = [
    "tests/cases/frame-pentagon-sail.soapfilm",
    "tests/cases/frame-hexagon-saddle.soapfilm",
    "tests/cases/frame-two-rings.soapfilm",
    "assets/samples/two-mast-tent.soapfilm",
]
CONVEX_RIPPLE = 0.005
REFLEX_RIPPLE = 0.02
AREA_TOLERANCE = 1e-6
# The default tolerance, as a share of the frame's diagonal.
EDGE_TOLERANCE = 1e-4
SAMPLES_ACROSS = 120
# Asked for more, the quadrature takes minutes on what the trim cuts away.
QUADRATURE = 1e-8


def edges_of(face: cascade.Shape) -> list[cascade.Shape]:
    edges = [TopoDS.Edge(edge) for edge in cascade.members(face, TopAbs_EDGE)]
    return [edge for edge in edges if not BRep_Tool.IsClosed_s(edge, face)]


def diagonal_of(face: cascade.Shape) -> float:
    box = Bnd_Box()
    for edge in edges_of(face):
        BRepBndLib.AddOptimal_s(edge, box, False, False)
    return math.sqrt(box.SquareExtent())


def corners_of(face: cascade.Shape) -> list[gp_Pnt]:
    """The ends of the straight edges."""
    corners = []
    for edge in edges_of(face):
        curve = BRepAdaptor_Curve(edge)
        ends = [BRep_Tool.Pnt_s(TopoDS.Vertex(vertex)) for vertex in cascade.members(edge, TopAbs_VERTEX)]
        middle = curve.Value((curve.FirstParameter() + curve.LastParameter()) / 2)
        if sum(middle.Distance(end) for end in ends) < 1.0001 * ends[0].Distance(ends[-1]):
            corners += ends
    return corners


def ripple_of(face: cascade.Shape) -> float:
    """The |H| that 1% of the area exceeds, over the root of the mean |K|, away from the corners."""
    corners, zone = corners_of(face), 0.05 * diagonal_of(face)
    u_min, u_max, v_min, v_max = BRepTools.UVBounds_s(face)
    inside = IntTools_FClass2d(face, 1e-9)
    local = BRepLProp_SLProps(BRepAdaptor_Surface(face), 2, 1e-12)
    shares = [(step + 0.5) / SAMPLES_ACROSS for step in range(SAMPLES_ACROSS)]
    samples = []
    for u in (u_min + share * (u_max - u_min) for share in shares):
        for v in (v_min + share * (v_max - v_min) for share in shares):
            if inside.Perform(gp_Pnt2d(u, v)) != TopAbs_IN:
                continue
            local.SetParameters(u, v)
            # MeanCurvature is stale until this has been asked.
            if local.IsCurvatureDefined() and all(corner.Distance(local.Value()) > zone for corner in corners):
                area = local.D1U().Crossed(local.D1V()).Magnitude()
                samples.append((abs(local.MeanCurvature()), abs(local.GaussianCurvature()), area))
    total = sum(area for _, _, area in samples)
    typical = math.sqrt(sum(gaussian * area for _, gaussian, area in samples) / total)
    passed = 0.0
    for mean, _, area in sorted(samples, reverse=True):
        passed += area
        if passed > 0.01 * total:
            return float(mean / typical)
    return 0.0


def gap_of(face: cascade.Shape) -> float:
    """How far the surface's trim lies from the edges in space, as a share of the diagonal."""
    surface = BRepAdaptor_Surface(face)
    worst = 0.0
    for edge in edges_of(face):
        in_plane, in_space = BRepAdaptor_Curve2d(edge, face), BRepAdaptor_Curve(edge)
        first, last = in_plane.FirstParameter(), in_plane.LastParameter()
        for step in range(201):
            parameter = first + (last - first) * step / 200
            at = in_plane.Value(parameter)
            point = surface.Value(at.X(), at.Y())
            gap = point.Distance(in_space.Value(parameter))
            foot = GeomAPI_ProjectPointOnCurve(point, BRep_Tool.Curve_s(edge, 0.0, 0.0))
            worst = max(worst, min(gap, foot.LowerDistance()) if foot.NbPoints() else gap)
    return worst / diagonal_of(face)


def check(binary: str, source: Path, most_ripple: float, output: Path) -> bool:
    run = subprocess.run([binary, "solve", str(source), "-o", str(output), "--json"], capture_output=True, check=True)
    report = json.loads(run.stdout)
    shape = cascade.read(output)
    found = cascade.measure(shape, QUADRATURE)
    face = TopoDS.Face(cascade.members(shape, TopAbs_FACE)[0])
    error = found.area / (report["area"] * cascade.MILLIMETRES[report["units"]] ** 2) - 1
    ripple, gap = ripple_of(face), gap_of(face)
    is_near = abs(error) <= AREA_TOLERANCE and gap <= EDGE_TOLERANCE
    passed = found.valid and found.faces == 1 and is_near and ripple <= most_ripple
    print(
        f"{'ok  ' if passed else 'FAIL'} {source.stem:26} {found.faces} faces  valid {found.valid}  area {error:+.1e}"
        f"  ripple {ripple:.2%}  gap {gap:.1e}  {output.stat().st_size // 1000} kB"
    )
    return passed


def write_plans(folder: Path) -> list[Path]:
    paths = []
    for name, loops in json.loads((ROOT / "tests/cases/plans.json").read_text()).items():
        objects = []
        for loop in loops:
            knots = [0, *range(len(loop) + 1), len(loop)]
            objects.append({"kind": "curve", "name": "edge", "degree": 1, "knots": knots, "points": [*loop, loop[0]]})
        paths.append(folder / f"{name}.soapfilm")
        paths[-1].write_text(json.dumps({"format": "soapfilm", "version": 1, "units": "m", "objects": objects}))
    return paths


def main() -> int:
    cascade.silence()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        frames = [(Path(given), REFLEX_RIPPLE) for given in sys.argv[2:]] or [
            *((ROOT / relative, CONVEX_RIPPLE) for relative in CONVEX),
            (ROOT / "tests/cases/frame-star-canopy.soapfilm", REFLEX_RIPPLE),
            *((path, REFLEX_RIPPLE) for path in write_plans(folder)),
        ]
        results = [check(sys.argv[1], source, ripple, folder / "film.step") for source, ripple in frames]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
