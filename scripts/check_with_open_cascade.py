"""Checks that Open CASCADE reads Soapfilm's STEP and IGES as valid shapes of the same area.

Usage: check_with_open_cascade.py SOAPFILM_BINARY [INPUT...]
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import cascade

ROOT = Path(__file__).resolve().parent.parent
TOLERANCE = 1e-6
SOLVED = ["arch-3x3", "rational-tunnel", "triangle-cubic", "frame-pentagon-sail", "frame-two-rings"]
AS_GIVEN = ["rational-wave-5x5", "triangle-cubic", "mesh-cube", "mesh-valence-5", "fair-hood-true"]
NAMES = ["Sail (12')", "5', 6'", ", rest", ") rest", "/* rest", "back\\", "a" * 40_000, "\U0001f600" * 40_000]


def check(binary: str, source: Path, solve: bool, output: Path) -> bool:
    arguments = ["solve", str(source), "-o"] if solve else ["convert", str(source)]
    run = subprocess.run([binary, *arguments, str(output), "--json"], capture_output=True, check=True)
    report = json.loads(run.stdout)
    found = cascade.measure(cascade.read(output))
    error = found.area / (report["area"] * cascade.MILLIMETRES[report["units"]] ** 2) - 1
    valid, shells, faces = found.valid, found.shells, found.faces
    joined = output.suffix != ".step" or shells == 1  # Every case is connected.
    passed = valid and joined and abs(error) <= TOLERANCE
    name = f"{source.stem}{' solved' if solve else ''}{output.suffix}"
    print(
        f"{'ok  ' if passed else 'FAIL'} {name:40} {faces:4} faces {shells:3} shells  valid {valid}  area {error:+.1e}"
    )
    return passed


def check_name(binary: str, name: str, output: Path) -> bool:
    """No name may make the shape vanish or the reader crash."""
    document = json.loads((ROOT / "tests" / "cases" / "arch-3x3.soapfilm").read_text())
    document["objects"][0]["name"] = name
    source = output.with_name("named.soapfilm")
    source.write_text(json.dumps(document))
    print(f"name {name[:20]!a} of {len(name)} letters: ", end="", flush=True)
    return check(binary, source, False, output)


def main() -> int:
    cascade.silence()
    cases = ROOT / "tests" / "cases"
    inputs = [(Path(name), False) for name in sys.argv[2:]] or [
        *((cases / f"{name}.soapfilm", True) for name in SOLVED),
        *((cases / f"{name}.soapfilm", False) for name in AS_GIVEN),
        *((path, False) for path in sorted((ROOT / "tests" / "shapes").glob("*.soapfilm"))),
    ]
    with tempfile.TemporaryDirectory() as folder:
        results = [
            check(sys.argv[1], source, solve, Path(folder) / f"export.{extension}")
            for source, solve in inputs
            for extension in ("step", "iges")
        ]
        results += [
            check_name(sys.argv[1], name, Path(folder) / f"export.{extension}")
            for name in (NAMES if len(sys.argv) == 2 else [])
            for extension in ("step", "iges")
        ]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
