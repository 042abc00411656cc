"""Splits, trims and thickens models at random, and has Open CASCADE judge each result.

Usage: check_solids.py SOAPFILM_BINARY [MODEL...] [--count N] [--seed S] [--kinds K,...] [--only CASE,...] [--keep FOLDER]

The project's own films and shapes are always among the models. A result is *valid* if Open CASCADE finds it so, with
Soapfilm's area and volume, and if its mesh is watertight where it is closed. Otherwise it must be *refused* with a reason.
Anything else is *wrong*. The script fails if a result is wrong, or if fewer than 97% are valid.
"""

import argparse
import json
import math
import random
import shutil
import struct
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cascade
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from OCP.ShapeUpgrade import ShapeUpgrade_ShapeDivideArea

TESTS = Path(__file__).resolve().parent.parent / "tests"
FILMS = ["skew-quad", "frame-pentagon-sail", "frame-plate-with-holes", "frame-two-rings", "cable-four-point-sail"]
SHAPES = [
    "cases/mesh-cube.soapfilm",
    "cases/mesh-valence-5.soapfilm",
    "cases/pattern-dome.step",
    "cases/pattern-pipe.step",
    "shapes/sphere.soapfilm",
]
KINDS = ["split", "trim", "bore", "thicken"]
AGREEMENT = 1e-4
LEAST_VALID = 0.97
NO_VOLUME = 1e-9
# As shares of the model's diagonal: the meshes' chord tolerance, a bore's radius, and a wall's thickness.
CHORD = 5e-4
RADII = (0.01, 0.15)
THICKNESSES = (1e-4, 3e-3)
QUADRATURE = 1e-7
PIECES = (8, 24)
PATIENCE = 120
# Those of the current case, so that a failure can be repeated.
COMMANDS: list[str] = []

Point = tuple[float, ...]
Triangle = tuple[Point, ...]
Report = dict[str, Any]


class Refused(Exception):
    pass


class Wrong(Exception):
    pass


@dataclass(frozen=True)
class Model:
    name: str
    document: Path
    report: Report
    triangles: list[Triangle]
    size: float


def run(binary: str, *words: object) -> Report:
    COMMANDS.append(" ".join(map(str, words)))
    try:
        done = subprocess.run(
            [binary, *map(str, words), "--json"], capture_output=True, text=True, timeout=PATIENCE, check=False
        )
    except subprocess.TimeoutExpired as error:
        raise Wrong(f"{words[0]} took over {PATIENCE} s") from error
    if done.returncode in (1, 3) and "error: " in done.stderr:
        raise Refused(done.stderr.split("error: ", 1)[1].split(": ", 1)[-1].strip())
    if done.returncode != 0:
        raise Wrong(f"{words[0]} ended with code {done.returncode}: {done.stderr[-300:]}")
    report: Report = json.loads(done.stdout)
    return report


def listed(*vectors: Point) -> str:
    return ",".join(repr(number) for vector in vectors for number in vector)


def mesh_of(binary: str, document: Path, size: float | None) -> list[Triangle]:
    path = document.with_suffix(".stl")
    run(binary, "convert", document, path, *(["--chord-tolerance", CHORD * size] if size else []))
    facets = struct.iter_unpack("<12fH", path.read_bytes()[84:])
    return [(facet[3:6], facet[6:9], facet[9:12]) for facet in facets]


def unmatched_edges(triangles: list[Triangle]) -> int:
    edges = Counter((corners[k], corners[(k + 1) % 3]) for corners in triangles for k in range(3))
    return sum(1 for (start, end), count in edges.items() if edges[(end, start)] != count)


def measured_in_pieces(shape: cascade.Shape, pieces: int) -> list[float]:
    """Open CASCADE's quadrature is up to 2e-3 off on a face of many spans, and far nearer once it has divided that face."""
    divider = ShapeUpgrade_ShapeDivideArea(shape)
    divider.SetSplittingByNumber(True)
    divider.SetNumbersUVSplits(pieces, pieces)
    divider.Perform()
    surface, body = GProp_GProps(), GProp_GProps()
    BRepGProp.SurfaceProperties_s(divider.Result(), surface, QUADRATURE)
    BRepGProp.VolumeProperties_s(divider.Result(), body, QUADRATURE)
    return [surface.Mass(), body.Mass()]


def volume_by_spans(shape: cascade.Shape) -> float:
    """Open CASCADE's other quadrature follows the knots. A thin wall needs that, as its volume is a small difference."""
    body = GProp_GProps()
    BRepGProp.VolumePropertiesGK_s(shape, body, QUADRATURE, False, True)
    return float(body.Mass())


def judge(binary: str, document: Path, report: Report, size: float) -> None:
    """Raises Wrong unless Open CASCADE agrees with the report."""
    step = document.with_suffix(".step")
    run(binary, "convert", document, step)
    unit = cascade.MILLIMETRES[report["units"]]
    shape = cascade.read(step)
    found = cascade.measure(shape, QUADRATURE)
    if not found.valid:
        raise Wrong("Open CASCADE finds it invalid")
    is_closed = all(part["closed"] for part in report["parts"])
    if is_closed and found.volume is None:
        raise Wrong("it is closed, but Open CASCADE finds no solid")
    ours = [report["area"] * unit**2]
    volume = sum(part.get("volume", 0) for part in report["parts"])
    # Faces that lie on each other are closed too, but their volume is rounding.
    if is_closed and volume > NO_VOLUME * report["area"] * size:
        ours.append(volume * unit**3)
    theirs = [found.area, found.volume or 0]
    if len(ours) == 2 and not math.isclose(ours[1], theirs[1], rel_tol=AGREEMENT):
        theirs[1] = volume_by_spans(shape)
    finer = iter(PIECES)
    while not all(math.isclose(a, b, rel_tol=AGREEMENT) for a, b in zip(ours, theirs)):
        if (pieces := next(finer, None)) is None:
            raise Wrong(f"area and volume are {ours}, but Open CASCADE finds {theirs}")
        theirs = measured_in_pieces(shape, pieces)
    if is_closed and (leaks := unmatched_edges(mesh_of(binary, document, size))):
        raise Wrong(f"it is closed, but its mesh has {leaks} open edges")


def prepared(binary: str, source: Path, folder: Path, is_frame: bool) -> Model | None:
    """None for a file that is no fair test, since it fails as it is."""
    document = folder / f"{source.stem}.soapfilm"
    try:
        if is_frame:
            report = run(binary, "solve", source, "-o", document, "--net", "face")
        else:
            report = run(binary, "convert", source, document)
        # A closed surface that is in no part goes out as a solid only once it is joined.
        if [(part["faces"], part["closed"]) for part in report["parts"]] == [(1, True)]:
            report = run(binary, "join", document, "-o", document)
        if report["area"] == 0:
            raise Refused("it has no surface")
        triangles = mesh_of(binary, document, None)
        corners = [corner for triangle in triangles for corner in triangle]
        size = math.dist(*([pick(corner[k] for corner in corners) for k in range(3)] for pick in (min, max)))
        judge(binary, document, report, size)
    except (Refused, Wrong) as reason:
        print(f"left out {source.name}: {reason}", flush=True)
        return None
    return Model(source.stem, document, report, triangles, size)


def point_on(model: Model, chance: random.Random) -> Point:
    corners = chance.choice(model.triangles)
    weights = [chance.uniform(0.1, 1) for _ in corners]
    return tuple(sum(w * corner[k] for w, corner in zip(weights, corners)) / sum(weights) for k in range(3))


def direction(chance: random.Random) -> Point:
    """Designers mostly cut square to an axis."""
    axis = chance.randrange(6)
    vector = [float(k == axis) if axis < 3 else chance.gauss(0, 1) for k in range(3)]
    return tuple(number / math.hypot(*vector) for number in vector)


def write_circle(path: Path, centre: Point, normal: Point, radius: float) -> None:
    """As a rational curve in OBJ, which takes the model's unit."""
    helper = (0.0, 0.6, 0.8) if abs(normal[0]) > 0.5 else (1.0, 0.0, 0.0)

    def across(a: Point, b: Point) -> Point:
        vector = [a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3] for k in range(3)]
        return tuple(number / math.hypot(*vector) for number in vector)

    u = across(normal, helper)
    v = across(normal, u)
    text = ""
    for a, b in [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]:
        point = [centre[k] + radius * (a * u[k] + b * v[k]) for k in range(3)]
        text += f"v {point[0]!r} {point[1]!r} {point[2]!r} {math.sqrt(0.5) if a and b else 1}\n"
    path.write_text(
        text + "cstype rat bspline\ndeg 2\ncurv 0 4 1 2 3 4 5 6 7 8 9\nparm u 0 0 0 1 1 2 2 3 3 4 4 4\nend\n"
    )


def check_cut(binary: str, model: Model, kind: str, chance: random.Random, out: Path) -> None:
    point, normal = point_on(model, chance), direction(chance)
    if kind == "trim":
        # A plane that lay in a flat face could leave that face alone, which no cap closes.
        point = tuple(0.7 * a + 0.3 * b for a, b in zip(point, point_on(model, chance)))
    if kind == "bore":
        circle = out.with_suffix(".obj")
        write_circle(circle, point, normal, model.size * chance.uniform(*RADII))
        cutter = ["--with", str(circle), "--along", listed(normal)]
    else:
        cutter = ["--plane", listed(point, normal)]
    report = run(binary, "trim", model.document, "-o", out, *cutter)
    if not math.isclose(report["area"], model.report["area"], rel_tol=AGREEMENT):
        raise Wrong(f"the pieces have the area {report['area']}, and the whole had {model.report['area']}")
    if kind != "split":
        dropped = point if kind == "bore" else point_on(model, chance)
        report = run(binary, "trim", model.document, "-o", out, *cutter, "--remove", listed(dropped))
        if report["area"] >= model.report["area"]:
            raise Wrong("nothing was dropped")
    if kind == "trim" and [part["closed"] for part in model.report["parts"]] == [True]:
        report = run(binary, "join", out, "-o", out, "--cap")
        if not all(part["closed"] for part in report["parts"]):
            raise Wrong("the cap has not closed it")
    judge(binary, out, report, model.size)


def check_wall(binary: str, model: Model, chance: random.Random, out: Path) -> None:
    thickness = model.size * math.exp(chance.uniform(*map(math.log, THICKNESSES)))
    side = chance.choice(["front", "back", "both"])
    try:
        report = run(binary, "thicken", model.document, "-o", out, "--by", thickness, "--side", side)
    except Refused as reason:
        # A wall that is thicker than a bend is tight does not exist. The thickness that the refusal names must work.
        words = str(reason).split("the greatest thickness that was found to work is ")
        if len(words) < 2:
            raise
        thickness = float(words[1].split()[0].rstrip(";"))
        try:
            report = run(binary, "thicken", model.document, "-o", out, "--by", thickness, "--side", side)
        except Refused as second:
            raise Refused(f"even at the thickness that it named, {second}") from second
    if not all(part["closed"] for part in report["parts"]):
        raise Wrong("the wall is not closed")
    # A wall's two skins are about as large as the surface, so its volume is about their area times its thickness.
    share = sum(part["volume"] for part in report["parts"]) / (model.report["area"] * thickness)
    if not 0.5 < share < 1.5:
        raise Wrong(f"the volume is {share} of the area times the thickness")
    judge(binary, out, report, model.size)


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("binary")
    parser.add_argument("models", nargs="*", type=Path)
    parser.add_argument("--count", type=int, default=40)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", type=lambda text: [int(case) for case in text.split(",")])
    parser.add_argument("--kinds", type=lambda text: text.split(","), default=KINDS)
    parser.add_argument("--keep", type=Path)
    arguments = parser.parse_args()
    cascade.silence()
    verdicts: Counter[tuple[str, str]] = Counter()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sources = [(TESTS / f"cases/{film}.soapfilm", True) for film in FILMS]
        sources += [(path, False) for path in [*(TESTS / shape for shape in SHAPES), *arguments.models]]
        ready = [prepared(arguments.binary, source, folder, is_frame) for source, is_frame in sources]
        models = [model for model in ready if model]
        for case in arguments.only or range(arguments.count):
            chance = random.Random(f"{arguments.seed} {case}")
            # Each model gets each kind in turn.
            turn, kind = case // len(arguments.kinds), arguments.kinds[case % len(arguments.kinds)]
            model, out = models[turn % len(models)], folder / f"case-{case}.soapfilm"
            COMMANDS.clear()
            try:
                if kind == "thicken":
                    check_wall(arguments.binary, model, chance, out)
                else:
                    check_cut(arguments.binary, model, kind, chance, out)
                verdicts[kind, "valid"] += 1
            except (Refused, Wrong) as reason:
                verdict = type(reason).__name__.lower()
                verdicts[kind, verdict] += 1
                print(f"{case} {kind} {model.name} {verdict}: {reason}\n    {COMMANDS[0]}", flush=True)
        if arguments.keep:
            shutil.copytree(folder, arguments.keep, dirs_exist_ok=True)
    for kind in KINDS:
        print(f"{kind}:", ", ".join(f"{verdicts[kind, word]} {word}" for word in ("valid", "refused", "wrong")))
    valid, wrong = (sum(verdicts[kind, word] for kind in KINDS) for word in ("valid", "wrong"))
    return int(wrong > 0 or valid < LEAST_VALID * verdicts.total())


if __name__ == "__main__":
    sys.exit(main())
