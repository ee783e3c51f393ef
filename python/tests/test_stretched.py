import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

import mcmhd
from mcmhd import plots

S = np.linspace(0, 1, 11)
FACES = -1 + 2 * (S + 4 * S**2) / 5


def test_the_mean_over_the_box_counts_cells_by_their_size(stretched):
    result = mcmhd.open(stretched)
    np.testing.assert_allclose(result.edges("y"), FACES, atol=1e-15)
    np.testing.assert_allclose(result.edges("x"), [-1, -0.5, 0, 0.5, 1])
    assert float(result.box_mean(result.coords["y"] + 3)) == pytest.approx(3)


def test_vtk_has_the_true_faces(stretched):
    reader = vtkXdmfReader()
    reader.SetFileName(str(stretched.with_suffix(".xdmf")))
    reader.Update()
    np.testing.assert_allclose(vtk_to_numpy(reader.GetOutputDataObject(0).GetYCoordinates()), FACES, atol=1e-6)


def test_a_map_paints_each_cell_in_its_place(stretched):
    result = mcmhd.open(stretched)
    figure = plots.fields(result, ["rho"])
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels, ax = np.asarray(canvas.buffer_rgba()), figure.axes[0]
    for row, y in enumerate((FACES[:-1] + FACES[1:]) / 2):
        across, up = ax.transData.transform((0.25, y))
        colour = ax.images[0].to_rgba(result.mean["rho"].values[-1, row, 2], bytes=True)
        np.testing.assert_allclose(pixels[len(pixels) - 1 - int(up), int(across)], colour, atol=2)
    assert len(plots.streamlines(result).axes[0].collections) == 1
