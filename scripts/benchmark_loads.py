"""Times load cases as whole processes: beside Kratos, with wrinkles, and on ten times the bays.

Usage: benchmark_loads.py SOAPFILM_BINARY [PYTHON_WITH_KRATOS]
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from check_membranes import Frame, outline, run

ROOT = Path(__file__).resolve().parent.parent
RUNS = 5
BAY_WIDTH, SPAN, HEIGHTS = 4.0, 10.0, (2.5, 5.0)


def measured(*command: object) -> tuple[float, float, Any]:
    """The median seconds, the greatest megabytes and the report."""
    times, peak = [], 0.0
    for _ in range(RUNS):
        started = time.perf_counter()
        with subprocess.Popen([*map(str, command), "--json"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as own:
            printed = own.stdout.read() if own.stdout else b""
            peak = max(peak, os.wait4(own.pid, 0)[2].ru_maxrss / 1024)
        times.append(time.perf_counter() - started)
    return statistics.median(times), peak, json.loads(printed)


def verdict(is_met: bool) -> str:
    return "met" if is_met else "MISSED"


def reference_cases(binary: str, python: str, folder: Path) -> None:
    times = []
    for case in json.loads((ROOT / "tests/cases/loads.json").read_text()):
        source = ROOT / f"tests/cases/{case['case']}.soapfilm"
        seconds, _, report = measured(binary, "load", source, "-o", folder / "out.csv", *case["flags"].split())
        error = report["max_deflection"] / case["max_deflection"] - 1
        print(f"{case['case']}: {seconds:.2f} s, {report['wrinkled_share']:.0%} wrinkled, deflection {error:+.2%}")
        times.append(seconds)
    print(f"  the slowest wrinkled case {max(times[1:]):.2f} s, target 2 s: {verdict(max(times[1:]) < 2)}")
    printed = subprocess.run([python, ROOT / "scripts/kratos_load.py", "64"], capture_output=True, check=True).stdout
    line = printed.decode().splitlines()[-1]
    ratio = float(line.split(" in ")[-1].split()[0]) / times[0]
    print(f"Kratos: {line}\n  {ratio:.0f} times the first case, target 10: {verdict(ratio >= 10)}")


def bays(binary: str, count: int, folder: Path) -> tuple[float, float]:
    front, back = ([(line * BAY_WIDTH, y, HEIGHTS[line % 2]) for line in range(count + 1)] for y in (0.0, SPAN))
    Frame(outline(front + back[::-1]) + list(zip(front[1:-1], back[1:-1], strict=True))).save(folder / "roof.dxf")
    roof = folder / "roof.soapfilm"
    run(binary, "solve", folder / "roof.dxf", "-o", roof, "--cable-layer", "Edge", "--sag", "6%", "--net", "face")
    flags = ["--fabric", "800,600,0.3,30", "--cable-stiffness", 10000, "--uplift", 0.5]
    seconds, megabytes, _ = measured(binary, "load", roof, "-o", folder / "out.csv", *flags)
    print(f"{count} bays: {seconds:.2f} s, {megabytes:.0f} MB")
    return seconds, megabytes


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        reference_cases(sys.argv[1], sys.argv[2] if len(sys.argv) > 2 else sys.executable, Path(name))
        few, many = (bays(sys.argv[1], count, Path(name)) for count in (4, 40))
    time_ratio, memory_ratio = many[0] / few[0], many[1] / few[1]
    print(f"  {time_ratio:.1f} and {memory_ratio:.1f} times, target 15: {verdict(max(time_ratio, memory_ratio) <= 15)}")


if __name__ == "__main__":
    main()
