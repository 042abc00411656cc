"""Models of many kinds, made by Open CASCADE and written in every form of STEP and IGES that it has.

Usage: generate_shapes.py FOLDER          the shapes, and expected.json with their measures as read back
       generate_shapes.py FILE.step FACES one model of about that many faces
"""

import json
import math
import random
import sys
from collections.abc import Callable, Iterable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import cascade
from cascade import Shape, members
from OCP.BRep import BRep_Builder
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakePolygon,
    BRepBuilderAPI_MakeWire,
    BRepBuilderAPI_NurbsConvert,
    BRepBuilderAPI_Transform,
)
from OCP.BRepFill import BRepFill
from OCP.BRepFilletAPI import BRepFilletAPI_MakeChamfer, BRepFilletAPI_MakeFillet
from OCP.BRepLib import BRepLib
from OCP.BRepOffsetAPI import (
    BRepOffsetAPI_MakeFilling,
    BRepOffsetAPI_MakeOffsetShape,
    BRepOffsetAPI_MakePipe,
    BRepOffsetAPI_MakePipeShell,
    BRepOffsetAPI_MakeThickSolid,
    BRepOffsetAPI_ThruSections,
)
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox,
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakePrism,
    BRepPrimAPI_MakeRevol,
    BRepPrimAPI_MakeSphere,
    BRepPrimAPI_MakeTorus,
    BRepPrimAPI_MakeWedge,
)
from OCP.collections import Array2_gp_Pnt, HArray1_gp_Pnt, List_TopoDS_Shape
from OCP.Geom import Geom_BezierSurface, Geom_CylindricalSurface, Geom_OffsetSurface
from OCP.Geom2d import Geom2d_Line
from OCP.GeomAbs import GeomAbs_C0
from OCP.GeomAPI import GeomAPI_Interpolate
from OCP.gp import gp_Ax1, gp_Ax2, gp_Ax3, gp_Circ, gp_Dir, gp_Dir2d, gp_Elips, gp_Pnt, gp_Pnt2d, gp_Trsf, gp_Vec
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Compound

Point = tuple[float, float, float]
ORIGIN: Point = (0, 0, 0)
X: Point = (1, 0, 0)
Y: Point = (0, 1, 0)
Z: Point = (0, 0, 1)
RANDOM_BOOLEANS = 8


def axes(at: Point = ORIGIN, along: Point = Z) -> Any:
    return gp_Ax2(gp_Pnt(*at), gp_Dir(*along))


def box(size: Point, at: Point = ORIGIN) -> Shape:
    return BRepPrimAPI_MakeBox(gp_Pnt(*at), *size).Shape()


def cylinder(radius: float, height: float, at: Point = ORIGIN, along: Point = Z) -> Shape:
    return BRepPrimAPI_MakeCylinder(axes(at, along), radius, height).Shape()


def cone(base: float, top: float, height: float, at: Point = ORIGIN, along: Point = Z) -> Shape:
    return BRepPrimAPI_MakeCone(axes(at, along), base, top, height).Shape()


def sphere(radius: float, at: Point = ORIGIN, along: Point = Z) -> Shape:
    return BRepPrimAPI_MakeSphere(axes(at, along), radius).Shape()


def torus(major: float, minor: float, at: Point = ORIGIN, along: Point = Z) -> Shape:
    return BRepPrimAPI_MakeTorus(axes(at, along), major, minor).Shape()


def cut(shape: Shape, *tools: Shape) -> Shape:
    for tool in tools:
        shape = BRepAlgoAPI_Cut(shape, tool).Shape()
    return shape


def fuse(first: Shape, second: Shape) -> Shape:
    return BRepAlgoAPI_Fuse(first, second).Shape()


def common(first: Shape, second: Shape) -> Shape:
    return BRepAlgoAPI_Common(first, second).Shape()


def compound(shapes: Iterable[Shape]) -> Shape:
    whole = TopoDS_Compound()
    builder = BRep_Builder()
    builder.MakeCompound(whole)
    for shape in shapes:
        builder.Add(whole, shape)
    return whole


def motion(by: Point, angle: float = 0, about: Point = Z) -> Any:
    moved = gp_Trsf()
    moved.SetRotation(gp_Ax1(gp_Pnt(), gp_Dir(*about)), angle)
    moved.SetTranslationPart(gp_Vec(*by))
    return moved


def spline(*points: Point, closed: bool = False) -> Shape:
    through = HArray1_gp_Pnt(1, len(points))
    for index, point in enumerate(points):
        through.SetValue(index + 1, gp_Pnt(*point))
    interpolation = GeomAPI_Interpolate(through, closed, 1e-7)
    interpolation.Perform()
    return BRepBuilderAPI_MakeEdge(interpolation.Curve()).Edge()


def line(start: Point, end: Point) -> Shape:
    return BRepBuilderAPI_MakeEdge(gp_Pnt(*start), gp_Pnt(*end)).Edge()


def wire(*edges: Shape) -> Shape:
    joined = BRepBuilderAPI_MakeWire()
    for edge in edges:
        joined.Add(edge)
    return joined.Wire()


def circle(radius: float, at: Point = ORIGIN, along: Point = Z) -> Shape:
    return wire(BRepBuilderAPI_MakeEdge(gp_Circ(axes(at, along), radius)).Edge())


def polygon(*corners: Point) -> Shape:
    outline = BRepBuilderAPI_MakePolygon()
    for corner in corners:
        outline.Add(gp_Pnt(*corner))
    outline.Close()
    return outline.Wire()


def flat(outline: Shape) -> Shape:
    return BRepBuilderAPI_MakeFace(outline, True).Face()


def prism(shape: Shape, by: Point) -> Shape:
    return BRepPrimAPI_MakePrism(shape, gp_Vec(*by)).Shape()


def revolve(shape: Shape, angle: float = math.tau) -> Shape:
    return BRepPrimAPI_MakeRevol(shape, gp_Ax1(gp_Pnt(), gp_Dir(*Z)), angle).Shape()


def fillet(shape: Shape, *radii: float, only: Iterable[int] | None = None) -> Shape:
    """Rounds all the edges or `only` some, taking the radii in turn."""
    maker = BRepFilletAPI_MakeFillet(shape)
    edges = members(shape, TopAbs_EDGE)
    for index in range(len(edges)) if only is None else only:
        maker.Add(radii[index % len(radii)], TopoDS.Edge(edges[index]))
    return maker.Shape()


def chamfer(shape: Shape, distance: float) -> Shape:
    maker = BRepFilletAPI_MakeChamfer(shape)
    for edge in members(shape, TopAbs_EDGE):
        maker.Add(distance, TopoDS.Edge(edge))
    return maker.Shape()


def hollow(shape: Shape, opening: int, thickness: float) -> Shape:
    removed = List_TopoDS_Shape()
    removed.Append(members(shape, TopAbs_FACE)[opening])
    maker = BRepOffsetAPI_MakeThickSolid()
    maker.MakeThickSolidByJoin(shape, removed, thickness, 1e-4)
    return maker.Shape()


def offset(shape: Shape, distance: float) -> Shape:
    maker = BRepOffsetAPI_MakeOffsetShape()
    maker.PerformByJoin(shape, distance, 1e-4)
    return maker.Shape()


def loft(*sections: Shape, solid: bool = True, ruled: bool = False) -> Shape:
    maker = BRepOffsetAPI_ThruSections(solid, ruled)
    for section in sections:
        maker.AddWire(section)
    return maker.Shape()


def wave() -> Any:
    net = Array2_gp_Pnt(1, 4, 1, 4)
    for i in range(4):
        for j in range(4):
            net.SetValue(i + 1, j + 1, gp_Pnt(30 * i, 25 * j, 12 * math.sin(1.7 * i + 0.4) * math.cos(1.3 * j)))
    return Geom_BezierSurface(net)


def face(surface: Any) -> Shape:
    return BRepBuilderAPI_MakeFace(surface, 1e-7).Face()


def spring() -> Shape:
    radius = 12.0
    slope = 1.5
    on_cylinder = Geom2d_Line(gp_Pnt2d(0, 0), gp_Dir2d(1, slope))
    length = 2.5 * math.tau * math.hypot(1, slope)
    helix = BRepBuilderAPI_MakeEdge(on_cylinder, Geom_CylindricalSurface(gp_Ax3(), radius), 0, length).Edge()
    BRepLib.BuildCurves3d_s(helix)
    maker = BRepOffsetAPI_MakePipeShell(wire(helix))
    maker.SetMode(True)
    maker.Add(circle(2, (radius, 0, 0), (0, radius, slope)))
    maker.Build()
    maker.MakeSolid()
    return maker.Shape()


def pipe(profile: Shape) -> Shape:
    spine = wire(spline(ORIGIN, (2, 1, 25), (20, 8, 50), (25, 30, 70)))
    return BRepOffsetAPI_MakePipe(spine, flat(profile)).Shape()


def fill() -> Shape:
    corners = [(40 * math.cos(k * math.tau / 5), 40 * math.sin(k * math.tau / 5), 9.0 * (k % 2)) for k in range(5)]
    maker = BRepOffsetAPI_MakeFilling()
    for k, corner in enumerate(corners):
        maker.Add(line(corner, corners[(k + 1) % 5]), GeomAbs_C0)
    maker.Build()
    return maker.Shape()


def vase() -> Shape:
    profile = spline((10, 0, 0), (18, 0, 12), (7, 0, 30), (11, 0, 42))
    return flat(wire(line(ORIGIN, (10, 0, 0)), profile, line((11, 0, 42), (0, 0, 42)), line((0, 0, 42), ORIGIN)))


def assembly() -> Shape:
    pin = fuse(cylinder(3, 20), sphere(5, (0, 0, 20)))
    pair = compound(pin.Moved(TopLoc_Location(motion((15 * k, 0, 0), 0.4 * k, X))) for k in range(2))
    pairs = [pair.Moved(TopLoc_Location(motion((0, 40 * k, 6), 0.7 * k))) for k in range(3)]
    return compound([box((60, 110, 4), (-20, -15, -4)), *pairs])


def random_boolean(seed: int) -> Shape:
    chance = random.Random(seed)

    def point(reach: float) -> Point:
        return (chance.uniform(-reach, reach), chance.uniform(-reach, reach), chance.uniform(-reach, reach))

    def tool(kind: int) -> Shape:
        size = chance.uniform(6, 13)
        if kind == 0:
            return cylinder(size / 2, 45, point(12), point(1))
        if kind == 1:
            return sphere(size, point(14), point(1))
        if kind == 2:
            return cone(size, 0, 30, point(12), point(1))
        return torus(size + 5, 3, point(10), point(1))

    shape = [box((30, 30, 30), (-15, -15, -15)), sphere(18), cylinder(16, 30, (0, 0, -15))][seed % 3]
    for step in range(3):
        other = tool(chance.randrange(4))
        shape = fuse(shape, other) if step == 1 else cut(shape, other)
    return shape


SHAPES: dict[str, Callable[[], Shape]] = {
    "box": lambda: box((10, 20, 30)),
    "wedge": lambda: BRepPrimAPI_MakeWedge(30, 20, 10, 8).Shape(),
    "cylinder": lambda: cylinder(8, 25, (3, 4, 5), (1, 2, 3)),
    "cylinder-sector": lambda: BRepPrimAPI_MakeCylinder(10, 15, 4.0).Shape(),
    "cone-apex": lambda: cone(10, 0, 20),
    "cone-frustum": lambda: cone(4, 11, 20, along=(0, 1, 1)),
    "cone-parabola": lambda: cut(
        cone(20, 0, 20), prism(flat(polygon((9, -30, -1), (40, -30, -1), (-22, -30, 30))), (0, 60, 0))
    ),
    "cone-hyperbola": lambda: cut(cone(20, 0, 30), box((30, 60, 60), (6, -30, -10))),
    "sphere": lambda: sphere(12),
    "sphere-half": lambda: BRepPrimAPI_MakeSphere(12, 0, math.pi / 2).Shape(),
    "sphere-segment": lambda: BRepPrimAPI_MakeSphere(12, -0.5, 0.9, 2.0).Shape(),
    "sphere-cut-aslant": lambda: cut(sphere(12), cylinder(30, 30, (2, 1, 3), (2, 1, 3))),
    "sphere-drilled-through-poles": lambda: cut(sphere(12), cylinder(4, 40, (1, 1.5, -20))),
    "sphere-drilled-across-seam": lambda: cut(sphere(12), cylinder(4, 40, (-20, 0, 1), X)),
    "sphere-viviani": lambda: cut(sphere(12), cylinder(4, 40, (0, 4, -20))),
    "torus": lambda: torus(20, 6),
    "torus-elbow": lambda: BRepPrimAPI_MakeTorus(20, 6, 1.9).Shape(),
    "torus-drilled": lambda: cut(torus(20, 6), cylinder(2.5, 70, (-35, 0, 0), X)),
    "torus-sliced": lambda: cut(torus(20, 6), box((40, 80, 40), (17, -40, -20))),
    "cylinder-drilled-across-seam": lambda: cut(cylinder(10, 30), cylinder(4, 40, (-20, 0, 15), X)),
    "cylinder-mitred": lambda: cut(cylinder(10, 40), cylinder(40, 40, (0, 0, 25), (1, 1, 2))),
    "tee": lambda: cut(fuse(cylinder(10, 50), cylinder(7, 30, (0, 0, 25), Y)), cylinder(8, 50)),
    "steinmetz": lambda: common(cylinder(10, 40, (0, 0, -20)), cylinder(10, 40, (-20, 0, 0), X)),
    "dice": lambda: common(box((20, 20, 20), (-10, -10, -10)), sphere(13)),
    "plate": lambda: cut(
        box((60, 40, 3)), *(cylinder(2 + k % 3, 5, (10 + 13 * (k % 4), 10 + 20 * (k // 4), -1)) for k in range(8))
    ),
    "void": lambda: cut(box((30, 30, 30)), sphere(6, (10, 10, 10)), box((5, 6, 7), (20, 20, 20))),
    "fillet-box": lambda: fillet(box((30, 20, 15)), 3),
    "fillet-unequal": lambda: fillet(box((30, 20, 15)), 2, 3, 4),
    "fillet-cylinder": lambda: fillet(cylinder(10, 20), 3, only=[0, 2]),
    "fillet-wedge": lambda: fillet(BRepPrimAPI_MakeWedge(30, 20, 16, 12).Shape(), 2),
    "fillet-mitred": lambda: fillet(cut(cylinder(10, 40), cylinder(40, 40, (0, 0, 25), (1, 1, 3))), 1.5),
    "chamfer-box": lambda: chamfer(box((30, 20, 15)), 2),
    "hollow-box": lambda: hollow(box((30, 20, 15)), 5, 2),
    "hollow-cup": lambda: hollow(cone(9, 14, 25), 1, 1.5),
    "offset-cone": lambda: offset(cone(12, 5, 15), 2),
    "offset-wave": lambda: face(Geom_OffsetSurface(wave(), 3)),
    "spring": spring,
    "pipe-round": lambda: pipe(circle(4)),
    "pipe-square": lambda: pipe(polygon((-3, -3, 0), (3, -3, 0), (3, 3, 0), (-3, 3, 0))),
    "loft-round": lambda: loft(circle(10), circle(5, (3, 0, 15)), circle(9, (0, 2, 30), (0, 1, 4))),
    "loft-square-to-round": lambda: loft(
        polygon((9, 0, 0), (0, 9, 0), (-9, 0, 0), (0, -9, 0)), circle(6, (0, 0, 20)), ruled=True
    ),
    "revolved-vase": lambda: revolve(vase()),
    "revolved-vase-drilled": lambda: cut(revolve(vase(), 4.5), cylinder(3, 60, (0, -30, 14), Y)),
    "revolved-sheet": lambda: revolve(spline((0, 0, 20), (9, 0, 17), (14, 0, 6), (22, 0, 0))),
    "extruded-spline": lambda: prism(
        flat(wire(spline((15, 0, 0), (2, 9, 0), (-14, 5, 0), (-3, -11, 0), closed=True))), (3, 2, 18)
    ),
    "extruded-sheet": lambda: cut(
        prism(spline(ORIGIN, (15, 8, 0), (30, -4, 0), (50, 3, 0)), (0, 0, 30)), cylinder(7, 60, (24, -30, 15), Y)
    ),
    "extruded-ellipse": lambda: prism(flat(wire(BRepBuilderAPI_MakeEdge(gp_Elips(axes(), 14, 6)).Edge())), (0, 0, 9)),
    "ruled": lambda: BRepFill.Face_s(
        spline(ORIGIN, (20, 6, 4), (40, 0, 0)), spline((0, 30, 9), (22, 25, -3), (40, 34, 12))
    ),
    "fill": fill,
    "wave-with-holes": lambda: cut(face(wave()), cylinder(12, 80, (35, 35, -40)), cylinder(15, 80, (90, 10, -40))),
    "wave-slab": lambda: common(prism(face(wave()), (0, 0, 10)), cylinder(30, 90, (45, 37, -40))),
    "all-splines": lambda: BRepBuilderAPI_NurbsConvert(cut(cylinder(10, 30), sphere(8, (9, 0, 15)))).Shape(),
    "far-away": lambda: BRepBuilderAPI_Transform(
        fillet(box((3, 2, 1.5)), 0.3), motion((4e4, -2e4, 1e4), 1, (1, 2, 3)), True
    ).Shape(),
    "assembly": assembly,
    "sphere-with-broken-seam": partial(random_boolean, 10),
    **{f"random-{seed}": partial(random_boolean, seed) for seed in range(RANDOM_BOOLEANS)},
}

WRITERS: dict[str, Callable[[Shape, Path], None]] = {
    ".step": partial(cascade.write_step, parameter_curves=True),
    "-bare.step": partial(cascade.write_step, parameter_curves=False),
    "-faces.igs": partial(cascade.write_iges, topology=False),
    "-brep.igs": partial(cascade.write_iges, topology=True),
}


def large_model(faces: int) -> Shape:
    """Rounded blocks with a bore and a cross hole. No two are alike, so that nothing can be shared as an instance."""
    blocks: list[Shape] = []
    made = 0
    while made < faces:
        chance = random.Random(len(blocks))
        x = 40.0 * (len(blocks) % 27)
        y = 40.0 * (len(blocks) // 27)
        size = (chance.uniform(24, 34), chance.uniform(24, 34), chance.uniform(14, 20))
        block = fillet(box(size, (x, y, 0)), chance.uniform(1.5, 3))
        bore = cylinder(chance.uniform(4, 6), 30, (x + 12, y + 12, -5))
        cross_hole = cylinder(chance.uniform(1.5, 3), 38, (x - 2, y + 12, 7), X)
        blocks.append(cut(block, bore, cross_hole))
        made += len(members(blocks[-1], TopAbs_FACE))
    return compound(blocks)


def main() -> None:
    cascade.silence()
    target = Path(sys.argv[1])
    if len(sys.argv) > 2:
        cascade.write_step(large_model(int(sys.argv[2])), target)
        return
    target.mkdir(parents=True, exist_ok=True)
    expected = {}
    for name, make in SHAPES.items():
        shape = make()
        as_made = {"area_as_made": cascade.measure(shape).area}
        for ending, write in WRITERS.items():
            path = target / f"{name}{ending}"
            write(shape, path)
            expected[path.name] = asdict(cascade.measure(cascade.read(path))) | as_made
    (target / "expected.json").write_text(json.dumps(expected, indent=1))


if __name__ == "__main__":
    main()
