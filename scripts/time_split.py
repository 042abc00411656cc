"""Splits a STEP model by a plane with Open CASCADE, and prints the number of faces and the median time in milliseconds.

Usage: time_split.py MODEL X Y Z NX NY NZ      The point is in millimetres.
"""

import statistics
import sys
import time
from pathlib import Path

import cascade
from OCP.BOPAlgo import BOPAlgo_Splitter
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace
from OCP.gp import gp_Dir, gp_Pln, gp_Pnt
from OCP.TopAbs import TopAbs_FACE

RUNS = 9
# In millimetres, it is far past any hull.
REACH = 1e6


def main() -> None:
    cascade.silence()
    shape, numbers = cascade.read(Path(sys.argv[1])), [float(word) for word in sys.argv[2:]]
    plane = BRepBuilderAPI_MakeFace(gp_Pln(gp_Pnt(*numbers[:3]), gp_Dir(*numbers[3:])), -REACH, REACH, -REACH, REACH)
    times = []
    for _ in range(RUNS):
        splitter = BOPAlgo_Splitter()
        splitter.AddArgument(shape)
        splitter.AddTool(plane.Face())
        splitter.SetRunParallel(True)
        splitter.SetNonDestructive(True)
        started = time.perf_counter()
        splitter.Perform()
        times.append(1e3 * (time.perf_counter() - started))
    print(len(cascade.members(splitter.Shape(), TopAbs_FACE)), statistics.median(times))


if __name__ == "__main__":
    main()
