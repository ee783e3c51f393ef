import shutil

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

import mcmhd

BOUNDS = {
    "channel": [0, 2, -0.5, 0.5, -0.0625, 0.0625],
    "slab": [-1, 3, -1, 1, -1, 1],
    "tube": [-1, 1, -0.025, 0.025, -0.025, 0.025],
    "sheet": [0, 4 * np.pi, -5, 5, -0.25, 0.25],
    "stretched": [-1, 1, -1, 1, -0.028, 0.028],
}


@pytest.mark.parametrize("name", BOUNDS)
def test_vtk_reads_every_output_after_a_move(name, request, tmp_path):
    path = request.getfixturevalue(name)
    result = mcmhd.open(path)
    moved = tmp_path / "moved"
    shutil.move(path.parent, moved)
    try:
        reader = vtkXdmfReader()
        reader.SetFileName(str(moved / path.with_suffix(".xdmf").name))
        for output, time in enumerate(result.mean["time"].values):
            reader.UpdateTimeStep(time)
            mesh = reader.GetOutputDataObject(0)
            for statistic, component in (("mean", "m1"), ("deviation", "rho"), ("mean", "curl_B3")):
                values = vtk_to_numpy(mesh.GetCellData().GetArray(f"{statistic}_{component}"))
                np.testing.assert_array_equal(values, getattr(result, statistic)[component][output].values.ravel())
        np.testing.assert_allclose(mesh.GetBounds(), BOUNDS[name], atol=1e-6)
    finally:
        shutil.move(moved, path.parent)
