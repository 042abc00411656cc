"""Reading, writing and measuring shapes with Open CASCADE, the independent kernel that Soapfilm is checked against."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepBuilderAPI import BRepBuilderAPI_NurbsConvert
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.GeomAbs import GeomAbs_SurfaceOfExtrusion
from OCP.GProp import GProp_GProps
from OCP.IFSelect import IFSelect_RetDone
from OCP.IGESControl import IGESControl_Reader, IGESControl_Writer
from OCP.Interface import Interface_Static
from OCP.Message import Message
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Reader, STEPControl_Writer
from OCP.TopAbs import TopAbs_FACE, TopAbs_SHELL, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS

Shape = Any
MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8}
# The relative accuracy asked of Open CASCADE's adaptive quadrature.
QUADRATURE = 1e-10


@dataclass(frozen=True)
class Measures:
    """In millimetres. Only a shape made of closed solids and nothing else has a volume."""

    area: float
    faces: int
    shells: int
    solids: int
    volume: float | None
    valid: bool


def silence() -> None:
    for printer in list(Message.DefaultMessenger_s().Printers()):
        Message.DefaultMessenger_s().RemovePrinter(printer)


def members(shape: Shape, kind: Any) -> list[Shape]:
    explorer = TopExp_Explorer(shape, kind)
    found = []
    while explorer.More():
        found.append(explorer.Current())
        explorer.Next()
    return found


def read(path: Path) -> Shape:
    reader = STEPControl_Reader() if path.suffix in (".step", ".stp") else IGESControl_Reader()
    if reader.ReadFile(str(path)) != IFSelect_RetDone:
        raise ValueError(f"Open CASCADE cannot read {path}")
    reader.TransferRoots()
    return reader.OneShape()


def write_step(shape: Shape, path: Path, parameter_curves: bool = True) -> None:
    writer = STEPControl_Writer()
    Interface_Static.SetIVal_s("write.surfacecurve.mode", int(parameter_curves))
    writer.Model(True)
    writer.Transfer(shape, STEPControl_AsIs)
    if writer.Write(str(path)) != IFSelect_RetDone:
        raise ValueError(f"Open CASCADE cannot write {path}")


def write_iges(shape: Shape, path: Path, topology: bool) -> None:
    writer = IGESControl_Writer("MM", int(topology))
    writer.AddShape(shape)
    writer.ComputeModel()
    if not writer.Write(str(path)):
        raise ValueError(f"Open CASCADE cannot write {path}")


def integrable(shape: Shape) -> Shape:
    """The adaptive quadrature is 0.5% off on an extruded ellipse, and right on the same face as a NURBS."""
    kinds = {BRepAdaptor_Surface(TopoDS.Face(face)).GetType() for face in members(shape, TopAbs_FACE)}
    return BRepBuilderAPI_NurbsConvert(shape, True).Shape() if GeomAbs_SurfaceOfExtrusion in kinds else shape


def measure(shape: Shape, quadrature: float = QUADRATURE) -> Measures:
    if shape.IsNull():
        return Measures(0.0, 0, 0, 0, None, False)
    surface = GProp_GProps()
    BRepGProp.SurfaceProperties_s(integrable(shape), surface, quadrature)
    faces = len(members(shape, TopAbs_FACE))
    shells = members(shape, TopAbs_SHELL)
    solids = members(shape, TopAbs_SOLID)
    volume = None
    all_in_solids = faces == sum(len(members(solid, TopAbs_FACE)) for solid in solids)
    if solids and all_in_solids and all(BRep_Tool.IsClosed_s(shell) for shell in shells):
        body = GProp_GProps()
        BRepGProp.VolumeProperties_s(integrable(shape), body, quadrature)
        volume = body.Mass()
    valid = bool(BRepCheck_Analyzer(shape).IsValid())
    return Measures(surface.Mass(), faces, len(shells), len(solids), volume, valid)
