"""Reading the library's output with VTK."""
import base64
import sys
from pathlib import Path
from xml.etree import ElementTree

from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader


def check_strictly(path: Path) -> None:
    """VTK forgives much that other readers do not: broken XML, stray padding, a wrong size."""
    root = ElementTree.parse(path).getroot()
    assert root.find("AppendedData") is None, path
    for array in root.iter("DataArray"):
        text = (array.text or "").encode()
        data = base64.b64decode(text)
        assert base64.b64encode(data) == text, (path, array.attrib)
        assert int.from_bytes(data[:8], sys.byteorder) == len(data) - 8, (path, array.attrib)


def read_grid(path, kind=vtkXMLUnstructuredGridReader):
    check_strictly(path)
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
