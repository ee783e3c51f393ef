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


def test_an_array_lies_on_the_true_cells_if_it_has_their_count_and_else_on_equal_ones(produce, tmp_path):
    rough = np.random.default_rng(0).uniform(1, 2, (10, 4))
    ramp = np.repeat(2 + (2 * np.arange(15) + 1)[:, None] / 15 - 1, 4, axis=1)
    np.savez(tmp_path / "arrays.npz", rough=rough, ramp=ramp)

    def start_from(name):
        data = f"data.R={{file='{tmp_path}/arrays.npz', dataset='{name}'}}"
        mesh = ("mesh.cells=[4,10]", "mesh.spacing.y=s + 4*s^2")
        result = produce("solve", "sine", *mesh, data, "initial.rho=R(x, y)", "time={end=0.01, outputs=[0]}")
        return mcmhd.open(result).mean["rho"][0]

    np.testing.assert_allclose(start_from("rough"), rough, rtol=1e-13)
    density = start_from("ramp")
    np.testing.assert_allclose(density[:, 0], 2 + density["y"], rtol=1e-13)
