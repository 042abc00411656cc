"""Times Soapfilm on a model of 2,000 faces beside Open CASCADE, and on ten times the faces.

Soapfilm is timed as a whole process. Open CASCADE is timed from reading the file to having its mesh, at the same chord
tolerance, without starting Python. Each figure is the best of a few runs.

Usage: benchmark_cad.py SOAPFILM_BINARY [FOLDER]      The models are kept in FOLDER, since making them takes minutes.
"""

import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FACES = 2000
FACTOR = 10
# The most that ten times the faces may cost, in time and in memory.
MOST_GROWTH = 15
RUNS = 3
CHORD_MILLIMETRES = 0.1


def run(*command: str | Path) -> tuple[float, float]:
    """The seconds and the peak megabytes. This process stays small, because a child starts with its parent's peak."""
    best = (math.inf, math.inf)
    for _ in range(RUNS):
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            raise SystemExit(f"{command} failed")
        best = min(best, (time.perf_counter() - start, usage.ru_maxrss / 1024))
    return best


def open_cascade_seconds(model: Path) -> float:
    import cascade
    from OCP.BRepMesh import BRepMesh_IncrementalMesh

    cascade.silence()
    best = math.inf
    for _ in range(RUNS):
        start = time.perf_counter()
        BRepMesh_IncrementalMesh(cascade.read(model), CHORD_MILLIMETRES)
        best = min(best, time.perf_counter() - start)
    return best


def main() -> int:
    binary = sys.argv[1]
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(sys.argv[2] if len(sys.argv) > 2 else temporary)
        folder.mkdir(parents=True, exist_ok=True)
        models = {faces: folder / f"blocks-{faces}.step" for faces in (FACES, FACTOR * FACES)}
        for faces, model in models.items():
            if not model.exists():
                generator = Path(__file__).with_name("generate_shapes.py")
                subprocess.run([sys.executable, generator, model, str(faces)], check=True)
        mesh = [str(Path(temporary) / "mesh.stl"), "--chord-tolerance", str(CHORD_MILLIMETRES)]
        figures = {
            command: [run(binary, command, model, *options) for model in models.values()]
            for command, options in (("analyze", []), ("convert", mesh))
        }
        reference = open_cascade_seconds(models[FACES])
    print(f"Open CASCADE reads and meshes {FACES} faces in {reference:.2f} s")
    passed = True
    for command, ((seconds, megabytes), (more_seconds, more_megabytes)) in figures.items():
        growth = (more_seconds / seconds, more_megabytes / megabytes)
        print(
            f"soapfilm {command}: {seconds:.2f} s, {megabytes:.0f} MB. {FACTOR * FACES} faces: "
            f"{more_seconds:.2f} s (x {growth[0]:.1f}), {more_megabytes:.0f} MB (x {growth[1]:.1f})"
        )
        passed = passed and seconds <= reference and max(growth) <= MOST_GROWTH
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
