import h5py
import numpy as np
import pytest

FROM_FILE = "from-file --initial in.h5 --gamma 1.4 --t-end 0.1"
RADII = np.geomspace(1, 3, 9)
GRIDS = {
    "cartesian": [RADII, RADII - 2, np.linspace(0, 1, 5)],
    "cylindrical": [RADII - 1, np.linspace(0, 2 * np.pi, 13), RADII[:5]],
    "spherical": [RADII, np.pi * np.linspace(0, 1, 11) ** 1.2, np.linspace(0, 2 * np.pi, 13)],
    "cylindrical-rz": [RADII - 1, RADII - 2],
}
CASES = [(name, n) for name, faces in GRIDS.items() for n in range(2, len(faces) + 1)]


def write(uct, faces, **arrays):
    """The density is 1 + the first coordinate + a tenth of the second."""
    middles = np.meshgrid(*((f[1:] + f[:-1]) / 2 for f in faces), indexing="ij")
    arrays = {"density": (1 + middles[0] + middles[1] / 10).T,
              "pressure": np.ones_like(middles[0]).T} | arrays
    uct.write_initial(faces, arrays)


def from_file(geometry, dimensions):
    sides = "--boundaries " + ",".join(["outflow"] * dimensions) if geometry == "cartesian" else ""
    return f"{FROM_FILE} --geometry {geometry} {sides}"


@pytest.mark.parametrize("geometry, dimensions", CASES)
def test_a_gas_from_a_file_stays_at_rest_and_restarts_without_it(uct, geometry, dimensions):
    faces = GRIDS[geometry][:dimensions]
    write(uct, faces)
    uct.run(f"{from_file(geometry, dimensions)} --steps 2 --output run")
    (uct.folder / "in.h5").unlink()
    end = uct.run(f"--restart {uct.snapshots('run')[-1]} --t-end 9 --steps 4")
    assert end["steps"] == 4 and end["kinetic_energy"] < 1e-26
    with h5py.File(uct.snapshots("run")[-1]) as file:
        assert file.attrs["geometry"] == geometry
        for axis, given in zip("xyz", faces):
            np.testing.assert_allclose(file["faces"][axis], given, rtol=0, atol=1e-14)


def test_a_potential_from_a_file_gives_the_field_of_its_geometry(uct):
    r, theta = GRIDS["spherical"][:2]
    write(uct, [r, theta], potential_z=np.outer(np.sin(theta), r) / 2)
    end = uct.run(f"{FROM_FILE} --geometry spherical --steps 0 --output run")
    assert end["magnetic_energy"] == pytest.approx(2 * np.pi / 3 * 26, rel=0.03)
    along_z = np.cos((theta[1:] + theta[:-1]) / 2)[:, None] + 0 * r[1:]
    np.testing.assert_allclose(uct.cells("run", "field_x")[0], along_z, atol=0.02)


@pytest.mark.parametrize("geometry, faces, cause", [
    ("cylindrical", [RADII - 2, RADII], "R cannot be negative"),
    ("spherical", [RADII, RADII + 1], "theta must lie within 0 and pi"),
    ("spherical", [RADII, RADII - 1, RADII], "needs the full circle"),
    ("cartesian", [RADII[[0, 2, 1, 3]], RADII], "increas"),
])
def test_a_grid_that_makes_no_sense_is_refused(uct, geometry, faces, cause):
    write(uct, faces)
    assert cause in uct.refusal(f"{FROM_FILE} --geometry {geometry}")
    assert not (uct.folder / "out").exists()


@pytest.mark.parametrize("geometry, dimensions", CASES[1:])
def test_yt_finds_the_shape(uct, geometry, dimensions):
    pytest.importorskip("yt")
    write(uct, GRIDS[geometry][:dimensions])
    end = uct.run(f"{from_file(geometry, dimensions)} --steps 0 --output run")
    dataset = uct.loader().with_yt(uct.snapshots("run")[0])
    data = dataset.all_data()
    first, second = {"cartesian": "xy", "cylindrical-rz": "rz"}.get(geometry, ("r", "theta"))
    density = data["stream", "density"].d
    np.testing.assert_allclose(density, 1 + data["index", first].d + data["index", second].d / 10,
                               rtol=1e-6)
    assert (density * data["index", "cell_volume"].d).sum() == pytest.approx(end["mass"], rel=0.01)


@pytest.mark.parametrize("reader", ["XDMFReader", "Xdmf3ReaderT"])
def test_paraview_finds_the_shape(uct, reader):
    paraview = pytest.importorskip("paraview.simple")
    from vtkmodules.util.numpy_support import vtk_to_numpy

    for geometry, dimensions in CASES:
        write(uct, GRIDS[geometry][:dimensions])
        folder = f"{geometry}-{dimensions}"
        uct.run(f"{from_file(geometry, dimensions)} --steps 0 --output {folder}")
        key = "FileNames" if reader == "XDMFReader" else "FileName"
        series = getattr(paraview, reader)(**{key: [str(uct.folder / folder / "series.xdmf")]})
        centres = paraview.CellCenters(Input=series)
        centres.UpdatePipeline(0)
        points = centres.GetClientSideObject().GetOutputDataObject(0)
        x, y, z = vtk_to_numpy(points.GetPoints().GetData()).T
        radius = np.hypot(x, y)
        first, second = {"cartesian": (x, y),
                         "cylindrical": (radius, np.arctan2(y, x) % (2 * np.pi)),
                         "spherical": (np.hypot(radius, z), np.arctan2(radius, z)),
                         "cylindrical-rz": (radius, z)}[geometry]
        # Its cells have straight edges, so their centres lie a little within ours.
        np.testing.assert_allclose(vtk_to_numpy(points.GetPointData().GetArray("density")),
                                   1 + first + second / 10, rtol=0.04, err_msg=folder)


def test_a_picture_of_a_disc_is_round(uct):
    image = pytest.importorskip("matplotlib.image")
    write(uct, [np.array([0, 1, 2.0]), np.linspace(0, 2 * np.pi, 9)],
          density=np.tile([2, 1], (8, 1)))
    uct.run(f"{FROM_FILE} --geometry cylindrical --steps 0 --output run")
    pixels = np.rint(255 * image.imread(uct.folder / "run/picture-000000000.png")[..., :3])
    core, ring = ((pixels == colour).all(axis=2).sum() for colour in ((253, 231, 37), (68, 1, 84)))
    assert ring / core == pytest.approx(3, rel=0.02)


def test_a_loop_crosses_the_pole_and_keeps_its_shape(uct):
    end = uct.figures("field-loop --geometry spherical --cells 24,16,16 --riemann hlld")
    assert end["max_div_b"] < 1e-13 and end["repairs"] == 0
    assert end["loop_offset"] < 0.05  # a cell, of a path of 1
    assert end["loop_aspect"] == pytest.approx(1, abs=0.15)


def test_a_blast_on_a_cylinder_has_the_energies_of_the_cartesian_one(uct):
    curved = uct.figures("blast --geometry cylindrical --cells 100,150")
    flat = uct.figures("blast --cells 100,100 --gamma 1.6666666666666667 --field 1 --riemann hlld "
                       "--inner-pressure 10 --no-energy-correction --t-end 0.2")
    for name in ("kinetic_energy", "max_density", "max_pressure"):
        assert curved[name] == pytest.approx(flat[name], rel=0.05)


def test_a_torus_between_walls_keeps_its_angular_momentum(uct):
    uct.run("torus --cells 24,24 --boundaries reflecting,axis --atmosphere 0.01 --t-end 1 "
            "--output run")
    history = np.genfromtxt(uct.folder / "run/history.csv", delimiter=",", names=True)
    np.testing.assert_allclose(history["angular_momentum"], history["angular_momentum"][0], 1e-13)


def test_each_gram_of_a_torus_has_one_unit_of_angular_momentum(uct):
    start = uct.figures("torus --atmosphere 1e-6 --steps 0")
    assert start["angular_momentum"] == pytest.approx(start["mass"], rel=1e-3)
