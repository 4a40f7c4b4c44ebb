"""Reading the library's output with VTK."""
from pathlib import Path
from xml.etree import ElementTree

from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader


def read_grid(path, kind=vtkXMLUnstructuredGridReader):
    reader, complaints = kind(), []
    for event in ("ErrorEvent", "WarningEvent"):
        reader.AddObserver(event, lambda *_: complaints.append(path))
    reader.SetFileName(str(path))
    reader.Update()
    assert not complaints, complaints
    return reader.GetOutput()


def entries(path):
    return [(float(item.get("timestep")), Path(path).parent / item.get("file"))
            for item in ElementTree.parse(path).iter("DataSet")]
