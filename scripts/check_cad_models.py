"""Checks trimmed and sewn models against Open CASCADE, on the way in and on the way out.

Each model is read, saved as a document, and exported from that. Soapfilm must find its area. Open CASCADE must find that
area again in the STEP and the IGES export, and find them valid, and solids, wherever the original is. The STL of a
solid must be watertight and enclose its volume. Soapfilm must read its own exports back.

Usage: check_cad_models.py SOAPFILM_BINARY [--corpus FOLDER] [--reports FOLDER] [--only WORD...] [--keep FOLDER]
"""

import argparse
import csv
import json
import struct
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import cascade
import generate_shapes
from cascade import Measures

TOLERANCE = 1e-4
# Files of other systems have gaps, which each reader closes in its own way.
CORPUS_TOLERANCE = 1e-3
EXACT_SUFFIXES = (".step", ".stp", ".iges", ".igs")
# The chord tolerance of the STL, as a share of the square root of the area.
RELATIVE_CHORD = 5e-4
# Open CASCADE writes the ellipse of this shape to IGES turned by 45 degrees in its plane, well off the cylinder. Those
# files do not hold the shape, so the right answer is to name the face that cannot be built.
MISWRITTEN = ("cylinder-mitred-faces.igs", "cylinder-mitred-brep.igs")
# Open CASCADE takes this file's unit wrongly, unless the count of one string is mended first.
MENDED_FOR_CASCADE = {"bad_hollerith_rhino.igs": (b"38HC:", b"32HC:")}

Point = tuple[float, ...]


@dataclass(frozen=True)
class Model:
    path: Path
    # As Open CASCADE has the original. For a generated model that is the shape before it was written, since Open
    # CASCADE misreads some of its own files.
    original: Measures
    tolerance: float
    # The formats in which Open CASCADE cannot read this shape even as it writes it itself, and so is no judge.
    misread: tuple[str, ...] = ()


class Refused(Exception):
    """Soapfilm ended with an error."""


def convert(binary: str, source: Path, target: Path, *options: str) -> Any:
    command = [binary, "convert", str(source), str(target), "--json", *options]
    run = subprocess.run(command, capture_output=True, text=True, check=False, timeout=300)
    if run.returncode != 0:
        raise Refused(f"{source.name} to {target.suffix}: {run.stderr.strip()[:200]}")
    return json.loads(run.stdout)


def area_of(report: Any) -> float:
    return float(report["area"] * cascade.MILLIMETRES[report["units"]] ** 2)


def face_count(report: Any) -> int:
    return sum(entry["kind"] != "curve" for entry in report["objects"])


def triangles_of(path: Path) -> list[list[Point]]:
    data = path.read_bytes()
    corners: list[Point]
    if data.startswith(b"solid"):
        corners = [tuple(map(float, line.split()[1:])) for line in data.splitlines() if line.startswith(b"vertex")]
    else:
        corners = [facet[k : k + 3] for facet in struct.iter_unpack("<12fH", data[84:]) for k in (3, 6, 9)]
    return [corners[k : k + 3] for k in range(0, len(corners), 3)]


def mesh_faults(path: Path, millimetres: float, volume: float, slack: float) -> list[str]:
    triangles = triangles_of(path)
    sides = Counter((triangle[k - 1], triangle[k]) for triangle in triangles for k in range(3))
    open_sides = sum(count != sides[end, start] for (start, end), count in sides.items())
    crowded = sum(count > 1 for count in sides.values())
    enclosed = 0.0
    for triangle in triangles:
        a, b, c = ([x - origin for x, origin in zip(corner, triangles[0][0])] for corner in triangle)
        enclosed += sum(a[k - 2] * (b[k - 1] * c[k] - b[k] * c[k - 1]) for k in range(3)) * millimetres**3 / 6
    faults = []
    if open_sides or crowded:
        faults.append(f"STL has {open_sides} open sides, and {crowded} with more than two triangles")
    if abs(enclosed - volume) > slack:
        faults.append(f"STL encloses {enclosed:.7g}, not {volume:.7g}")
    return faults


def cascade_faults(path: Path, original: Measures, tolerance: float) -> list[str]:
    found = cascade.measure(cascade.read(path))
    faults = []
    if abs(found.area / original.area - 1) > tolerance:
        faults.append(f"Open CASCADE finds the area off by {found.area / original.area - 1:+.1e}")
    if original.valid and not found.valid:
        faults.append("invalid")
    if original.volume is not None:
        if found.volume is None or found.solids != original.solids:
            faults.append(f"{found.solids} of {original.solids} solids")
        elif abs(found.volume / original.volume - 1) > 2 * tolerance:
            faults.append(f"volume off by {found.volume / original.volume - 1:+.1e}")
    return faults


def export_faults(binary: str, model: Model, document: Path, report: Any, suffix: str) -> list[str]:
    export = document.with_name(f"{document.stem}.export{suffix}")
    convert(binary, document, export)
    back = convert(binary, export, export.with_name(f"{export.name}.soapfilm"))
    faults = []
    if abs(area_of(back) / area_of(report) - 1) > model.tolerance:
        faults.append(f"comes back with the area off by {area_of(back) / area_of(report) - 1:+.1e}")
    if face_count(back) != face_count(report):
        faults.append(f"{face_count(report)} faces come back as {face_count(back)}")
    if suffix not in model.misread:
        faults += cascade_faults(export, model.original, model.tolerance)
    return [f"{suffix} export: {fault}" for fault in faults]


def faults_of(binary: str, model: Model, folder: Path, exported: bool) -> list[str]:
    document = folder / f"{model.path.name}.soapfilm"
    report = convert(binary, model.path, document)
    if model.path.name in MISWRITTEN:
        is_named = any("was left out" in warning and "from the surface" in warning for warning in report["warnings"])
        return [] if is_named and face_count(report) == model.original.faces - 1 else ["the bad face is not named"]
    error = area_of(report) / model.original.area - 1
    if abs(error) > model.tolerance:
        return [f"read with the area off by {error:+.1e} {report['warnings'][:2]}"]
    faults = []
    if model.original.volume is not None:
        millimetres = cascade.MILLIMETRES[report["units"]]
        chord = RELATIVE_CHORD * model.original.area**0.5
        mesh = document.with_suffix(".stl")
        convert(binary, document, mesh, "--chord-tolerance", repr(chord / millimetres))
        faults += mesh_faults(mesh, millimetres, model.original.volume, chord * model.original.area)
    for suffix in (".step", ".igs") if exported else ():
        faults += export_faults(binary, model, document, report, suffix)
    return faults


def check(binary: str, model: Model, folder: Path, exported: bool = True) -> bool:
    try:
        faults = faults_of(binary, model, folder, exported)
    except (Refused, ValueError, subprocess.TimeoutExpired) as error:
        faults = [str(error)]
    print(f"{'FAIL' if faults else 'ok  '} {model.path.name:44} {'; '.join(faults)}", flush=True)
    return not faults


def check_generated(binary: str, folder: Path, every_form: bool, name: str) -> list[bool]:
    shape = generate_shapes.SHAPES[name]()
    original = cascade.measure(shape)
    paths = {ending: folder / f"{name}{ending}" for ending in generate_shapes.WRITERS}
    for ending, write in generate_shapes.WRITERS.items():
        write(shape, paths[ending])
    own_files = (paths[".step"], paths["-brep.igs"])
    misread = tuple(path.suffix for path in own_files if cascade_faults(path, original, TOLERANCE))
    if misread:
        print(f"note {name}: Open CASCADE misreads its own {' and '.join(misread)}, so only Soapfilm reads those back")
    return [
        check(binary, Model(path, original, TOLERANCE, misread), folder, every_form or ending == ".step")
        for ending, path in paths.items()
    ]


def check_file(binary: str, folder: Path, entry: tuple[Path, float]) -> list[bool]:
    path, tolerance = entry
    reference = path
    if path.name in MENDED_FOR_CASCADE:
        reference = folder / f"mended-{path.name}"
        reference.write_bytes(path.read_bytes().replace(*MENDED_FOR_CASCADE[path.name]))
    original = cascade.measure(cascade.read(reference))
    return [check(binary, Model(path, original, tolerance), folder)] if original.faces else []


def listed_files(corpus: Path | None, reports: Path | None) -> list[tuple[Path, float]]:
    files = []
    if corpus:
        files += [(path, CORPUS_TOLERANCE) for path in sorted(corpus.rglob("*")) if path.suffix in EXACT_SUFFIXES]
    if reports:
        rows = csv.DictReader((reports / "expected.tsv").read_text().splitlines(), delimiter="\t")
        files += [(reports / row["file"], TOLERANCE) for row in rows if row["topic"] == "cad"]
    return files


def main() -> int:
    shared = Path(__file__).resolve().parents[2] / "shared"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    for name in ("corpus", "reports"):
        parser.add_argument(f"--{name}", type=Path, default=shared / name if (shared / name).is_dir() else None)
    parser.add_argument("--only", nargs="+", default=[""], help="check the models whose paths hold one of these words")
    parser.add_argument("--every-form", action="store_true", help="export each generated shape from all four files")
    parser.add_argument("--keep", type=Path, help="leave all files in this folder")
    options = parser.parse_args()

    def is_chosen(name: object) -> bool:
        return any(word in str(name) for word in options.only)

    with tempfile.TemporaryDirectory() as temporary, ProcessPoolExecutor(initializer=cascade.silence) as pool:
        folder = options.keep or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        names = filter(is_chosen, generate_shapes.SHAPES)
        files = [entry for entry in listed_files(options.corpus, options.reports) if is_chosen(entry[0])]
        groups = [
            *pool.map(partial(check_generated, options.binary, folder, options.every_form), names),
            *pool.map(partial(check_file, options.binary, folder), files),
        ]
    results = [result for group in groups for result in group]
    print(f"{sum(results)} of {len(results)} models pass")
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
