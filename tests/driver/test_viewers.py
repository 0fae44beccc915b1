"""What yt and ParaView make of the output."""
import json
import shutil

import h5py
import numpy as np
import pytest

RADII = np.linspace(1, 2, 5)
ANGLES = np.linspace(0.5, 2, 7)
GRIDS = [("cartesian", [RADII]), ("cartesian", [RADII, ANGLES, RADII**2]),
         ("cylindrical", [RADII]), ("cylindrical", [RADII, ANGLES - 1]),
         ("cylindrical", [RADII, ANGLES, RADII]), ("cylindrical-rz", [RADII]),
         ("cylindrical-rz", [RADII - 1, ANGLES]), ("spherical", [RADII]),
         ("spherical", [RADII, ANGLES]), ("spherical", [RADII, ANGLES, -ANGLES[::-1]])]


def snapshot(uct, geometry, faces):
    """The density is 9 + the last coordinate. The velocity is (1, 2, 3) in the axes of the grid,
    and the field is 4 along the third."""
    middles = np.meshgrid(*((f[1:] + f[:-1]) / 2 for f in faces[::-1]), indexing="ij")
    ones = np.ones_like(middles[0])
    uct.write_initial(faces, {
        "density": 9 + middles[0], "pressure": 2 * ones,
        "velocity_x": ones, "velocity_y": 2 * ones, "velocity_z": 3 * ones,
        "field_z": 4 * (np.concatenate([ones, ones[:1]]) if len(faces) == 3 else ones)})
    sides = "--boundaries " + ",".join(["outflow"] * len(faces)) if geometry == "cartesian" else ""
    uct.run(f"from-file --initial in.h5 --gamma 1.4 --t-end 0 --geometry {geometry} {sides} "
            "--output run --overwrite")
    return uct.snapshots("run")[0]


@pytest.fixture
def with_yt(uct):
    pytest.importorskip("yt")
    return uct.loader().with_yt


@pytest.mark.parametrize("geometry, normal", [("cylindrical", "z"), ("spherical", "theta")])
@pytest.mark.parametrize("azimuths", [np.linspace(-0.5, 0.7, 6), np.geomspace(1, 4, 9) - 5,
                                      np.linspace(-np.pi, np.pi, 14), np.linspace(5, 8, 8)])
def test_yt_draws_every_azimuth(uct, with_yt, geometry, normal, azimuths):
    faces = [RADII, azimuths] if normal == "z" else [RADII, np.linspace(1, 2, 4), azimuths]
    dataset = with_yt(snapshot(uct, geometry, faces))
    coordinates, axis = dataset.coordinates, dataset.coordinates.axis_id[normal]
    cut = dataset.slice(axis, dataset.domain_center[axis])
    picture = coordinates.pixelize(axis, cut, ("gas", "density"), (-2, 2, -2, 2), (100, 100))

    phi, r = np.meshgrid((azimuths[1:] + azimuths[:-1]) / 2, [1.2, 1.8])
    x, y = r * np.cos(phi), r * np.sin(phi)
    np.testing.assert_allclose(picture[(25 * y + 50).astype(int), (25 * x + 50).astype(int)],
                               9 + phi, rtol=1e-6)
    area = 1.5 * (azimuths[-1] - azimuths[0])
    assert np.isfinite(picture).sum() / 25**2 == pytest.approx(area, rel=0.1)

    # The frame that a plot gets by default just holds the sector.
    rim = np.outer([1, 2], np.exp(1j * np.linspace(azimuths[0], azimuths[-1], 999)))
    assert [float(each) for each in coordinates.sanitize_width(axis, None, None)] == pytest.approx(
        [np.ptp(rim.real), np.ptp(rim.imag)], rel=1e-3)


def assert_derived_fields(dataset, velocity, field, pressure):
    data = dataset.all_data()
    for axis, v, b in zip(dataset.coordinates.axis_order, velocity, field):
        np.testing.assert_allclose(data["gas", f"velocity_{axis}"].d, v, 1e-6)
        np.testing.assert_allclose(data["gas", f"magnetic_field_{axis}"].to("code_magnetic").d, b,
                                   1e-6)
    squared, speed_squared = sum(b**2 for b in field), sum(v**2 for v in velocity)
    for name, exact in (("plasma_beta", 2 * pressure / squared), ("magnetic_pressure", squared / 2),
                        ("alfven_speed", np.sqrt(squared / data["gas", "density"].d)),
                        ("magnetic_field_magnitude", np.sqrt(4 * np.pi * squared)),
                        ("velocity_magnitude", np.sqrt(speed_squared)),
                        ("kinetic_energy_density", data["gas", "density"].d * speed_squared / 2)):
        np.testing.assert_allclose(data["gas", name].d, exact, 1e-6, err_msg=name)


@pytest.mark.parametrize("geometry, faces", [GRIDS[n] for n in (1, 3, 6, 9)])
def test_yt_derives_its_fields_in_our_units(uct, with_yt, geometry, faces):
    dataset = with_yt(snapshot(uct, geometry, faces))
    assert_derived_fields(dataset, (1, 2, 3), (0, 0, 4), 2)
    data = dataset.all_data()
    np.testing.assert_allclose(data["gas", "sound_speed"].d**2 * data["gas", "density"].d,
                               1.4 * 2, 1e-6)


@pytest.mark.parametrize("is_old", [False, True])
def test_yt_reads_a_plotfile(uct, with_yt, is_old):
    import yt

    path = shutil.copytree(uct.data / "plotfile", uct.folder / "plt")
    if is_old:
        (path / "job_info").unlink()
    else:
        plain = yt.load(str(path))
        assert plain.periodicity[:2] == (True, True)
        data = plain.all_data()
        np.testing.assert_allclose(data["gas", "velocity_x"].d, -np.sin(data["index", "y"].d))
    dataset = with_yt(path)
    data = dataset.all_data()
    x, y = data["index", "x"].d, data["index", "y"].d
    assert dataset.periodicity[:2] == (True, True)
    # The vortex of Orszag and Tang, whose field is the mean over each face.
    field = -np.sin(y) * np.sinc(1 / 8), np.sin(2 * x) * np.sinc(1 / 4), 0
    assert_derived_fields(dataset, (-np.sin(y), np.sin(x), 0), field, 5 / 3)


@pytest.mark.parametrize("problem, closed", [
    ("orszag-tang --cells 4,4,4", ""), ("blast --cells 4,4", "xy"), ("rotor --cells 4,4", "xy"),
    ("rotor --cells 4,4 --boundaries periodic,inflow:diode", "y"), ("torus --cells 8,8,4", "xy"),
    ("current-sheet --cells 4,4", "y"), ("tearing-mode --cells 4,4", "y"),
    ("shock-tube --cells 4,4 --direction y", "y"), ("shearing-box --cells 4,4,4", "x"),
    ("shearing-box --cells 4,4 --plane xz --stratified", "y"),
    ("field-loop --geometry cylindrical --cells 4,4", "x"),
])
def test_yt_knows_which_axes_are_periodic(uct, with_yt, problem, closed):
    uct.run(f"{problem} --steps 0 --output run")
    [path] = uct.snapshots("run")
    new = with_yt(path)
    with h5py.File(path, "r+") as file:
        assert json.loads(file.attrs.pop("periodic")) == [axis not in closed for axis in "xyz"]
        del file.attrs["gamma"]  # as before version 4
    old = with_yt(path)
    assert new.periodicity == old.periodicity == tuple(axis not in closed for axis in "xyz")
    assert new.gamma == old.gamma


def read_series(reader, folder, time=0):
    """The arrays of the cells, with their centres and their signed volumes."""
    paraview = pytest.importorskip("paraview.simple")
    from vtkmodules.util.numpy_support import vtk_to_numpy

    key = "FileNames" if reader == "XDMFReader" else "FileName"
    series = getattr(paraview, reader)(**{key: [str(folder / "series.xdmf")]})
    centres = paraview.CellCenters(Input=paraview.CellSize(Input=series))
    centres.UpdatePipeline(time)
    points = centres.GetClientSideObject().GetOutputDataObject(0)
    data = points.GetPointData()
    arrays = {data.GetArrayName(n): vtk_to_numpy(data.GetArray(n))
              for n in range(data.GetNumberOfArrays())}
    return arrays | {"centre": vtk_to_numpy(points.GetPoints().GetData())}


@pytest.mark.parametrize("reader", ["XDMFReader", "Xdmf3ReaderT"])
def test_paraview_has_positive_volumes_and_cartesian_vectors(uct, reader):
    for geometry, faces in GRIDS:
        folder = uct.folder / f"{geometry}-{len(faces)}"
        snapshot(uct, geometry, faces).parent.rename(folder)
        cells = read_series(reader, folder)
        assert (cells["Volume"] > 0).all(), folder

        x, y, z = np.eye(3)
        at = cells["centre"] if len(faces) > 1 else cells["centre"] * x
        r, outward = (each / np.linalg.norm(each, axis=1)[:, None] for each in (at, at * (x + y)))
        phi = np.cross(z, outward)
        axes = {"cartesian": {"x": x, "y": y, "z": z},
                "cylindrical": {"R": outward, "phi": phi, "z": z},
                "cylindrical-rz": {"R": outward, "z": z, "phi": phi},
                "spherical": {"r": r, "theta": np.cross(phi, r), "phi": phi}}[geometry]
        assert {name for name in cells if name.startswith("field_")} == {f"field_{a}" for a in axes}
        for (name, along), v, b in zip(axes.items(), (1, 2, 3), (0, 0, 4)):
            for vector, exact in (("velocity", v), ("field", b)):
                np.testing.assert_allclose(cells[f"{vector}_{name}"], exact, 1e-6)
                # The middle of a cell is a little way from its centroid in theta.
                np.testing.assert_allclose((cells[vector] * along).sum(axis=1), exact, atol=0.03,
                                           err_msg=str(folder))


@pytest.mark.parametrize("reader", ["XDMFReader", "Xdmf3ReaderT"])
def test_paraview_opens_a_series_that_an_earlier_version_began(uct, reader):
    (uct.folder / "run").mkdir()
    old = shutil.copy(uct.data / "snapshot-v3-box.h5", uct.folder / "run/snapshot-000000002.h5")
    end = uct.run(f"--restart {old} --steps 3")
    with h5py.File(old) as file:
        first = read_series(reader, uct.folder / "run", file.attrs["time"])
        np.testing.assert_array_equal(first["density"], file["cells/density"][...].ravel())
    assert (uct.folder / "run/series.xdmf").read_text().count("vectors/field") == 1
    second = read_series(reader, uct.folder / "run", end["time"])
    np.testing.assert_array_equal(second["field"][:, 1], second["field_y"])
