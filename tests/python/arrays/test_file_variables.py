"""The arrays of the libraries that read this field's files, each from a real file.

Every one keeps its unit and its gaps, or is refused.
"""

import importlib
import warnings
from contextlib import ExitStack, suppress
from datetime import datetime

import astropy.units as u
import cdflib.cdfwrite
import cdflib.xarray
import h5py
import numpy as np
import pytest
import scipy.io
import xarray
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time

import m2eul
from made_up_spice import LEAP_SECONDS
from support import assert_close, assert_same_bits

FILL = -1e31
QUARTER = m2eul.rotate(90, 3, degrees=True)
# UTC at the start of 2020, as CDF's TT2000, and to a millisecond as ephemeris time.
NEW_YEAR, TT2000, ET = datetime(2020, 1, 1), 631108869184000000, 631108869.184


def library(name):
    """Some warn as they load: of old leap seconds, or of being built for another NumPy."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pytest.importorskip(name.partition(".")[0])
        return importlib.import_module(name)


@pytest.fixture
def stack(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SPACEPY", str(tmp_path))
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def kernels(tmp_path):
    (tmp_path / "a.tls").write_text(f"\\begindata{LEAP_SECONDS}")
    return m2eul.Kernels(tmp_path / "a.tls")


def netcdf_file(data, attributes):
    with library("netCDF4").Dataset("a.nc", "w", format="NETCDF4_CLASSIC") as file:
        file.createDimension("time")
        fill = attributes.get("_FillValue")
        variable = file.createVariable("x", data.dtype, ["time"], fill_value=fill)
        variable.set_auto_maskandscale(False)
        variable[:] = data
        variable.setncatts({key: x for key, x in attributes.items() if key != "_FillValue"})
    return "a.nc"


def cdf_file(data, attributes, kind="CDF_DOUBLE"):
    with cdflib.cdfwrite.CDF("a.cdf") as file:
        form = {"Variable": "x", "Data_Type": getattr(file, kind), "Num_Elements": 1}
        form |= {"Rec_Vary": True, "Dim_Sizes": list(data.shape[1:])}
        typed = {key: x if isinstance(x, str) else [x, kind] for key, x in attributes.items()}
        file.write_var(form, {"VAR_TYPE": "data"} | typed, data)
    return "a.cdf"


def netcdf4(stack, *content):
    return stack.enter_context(library("netCDF4").Dataset(netcdf_file(*content)))["x"]


def netcdf4_raw(stack, *content):
    variable = netcdf4(stack, *content)
    variable.set_auto_maskandscale(False)
    return variable


def netcdf4_of_many_files(stack, *content):
    files = library("netCDF4").MFDataset([netcdf_file(*content)])
    stack.callback(files.close)
    return files.variables["x"]


def hdf5(stack, *content):
    return stack.enter_context(h5py.File(netcdf_file(*content)))["x"]


def h5netcdf(stack, *content):
    return stack.enter_context(library("h5netcdf").File(netcdf_file(*content)))["x"]


def h5netcdf_as_netcdf4(stack, *content):
    return stack.enter_context(library("h5netcdf.legacyapi").Dataset(netcdf_file(*content)))["x"]


def zarr(_, data, attributes):
    array = library("zarr").array(data)
    array.attrs.update(attributes)
    return array


def cdflib_xarray(_, *content, **options):
    return cdflib.xarray.cdf_to_xarray(cdf_file(*content), **options)["x"]


def pycdf(stack, *content):
    return stack.enter_context(library("spacepy.pycdf").CDF(cdf_file(*content)))["x"]


def pycdf_copy(stack, *content):
    return pycdf(stack, *content).copy()


def dmarray(_, data, attributes):
    return library("spacepy.datamodel").dmarray(data, attrs=attributes)


UNPACKING = [netcdf4, netcdf4_of_many_files]
RAW = [netcdf4_raw, hdf5, h5netcdf, h5netcdf_as_netcdf4, zarr, cdflib_xarray, pycdf, pycdf_copy]
RAW += [dmarray]


def assert_quarter_turn_then_gap(r):
    assert_same_bits(np.asarray(r)[0], QUARTER)
    assert np.isnan(np.asarray(r)[1]).all()


@pytest.mark.parametrize("read", UNPACKING + RAW)
@pytest.mark.parametrize(("unit", "fill"), [("UNITS", "FILLVAL"), ("units", "_FillValue")])
def test_angles_keep_their_unit_and_their_fill_value(stack, read, unit, fill):
    angle = read(stack, np.array([90, FILL]), {unit: "degrees", fill: FILL})
    assert_quarter_turn_then_gap(m2eul.rotate(angle, 3))


@pytest.mark.parametrize("read", UNPACKING + RAW)
@pytest.mark.parametrize("fill", ["FILLVAL", "_FillValue"])
def test_times_keep_their_gaps(stack, kernels, read, fill):
    time = read(stack, np.array([1.0, -1]), {fill: -1.0})
    samples = m2eul.rotate([90, 90], 3, degrees=True)
    r = np.asarray(m2eul.interpolate([-9, 9], samples, time, on_invalid="nan"))
    assert_close(r[0], QUARTER, 1e-15)
    assert np.isnan(r[1]).all()
    r = np.asarray(kernels.pxform("J2000", "J2000", time, on_invalid="nan"))
    assert np.isnan(r).all(axis=(1, 2)).tolist() == [False, True]


@pytest.mark.parametrize("read", RAW)
def test_packed_numbers_are_refused(stack, read):
    with pytest.raises(TypeError, match="packed"):
        m2eul.rotate(read(stack, np.array([900.0]), {"scale_factor": 0.1}), 3)


@pytest.mark.parametrize("read", UNPACKING)
def test_netcdf4_unpacks_its_own(stack, read):
    attributes = {"scale_factor": 0.5, "units": "deg", "_FillValue": np.int16(90)}
    assert_quarter_turn_then_gap(m2eul.rotate(read(stack, np.int16([180, 90]), attributes), 3))


@pytest.mark.parametrize("read", [netcdf4, netcdf4_raw, hdf5, h5netcdf, h5netcdf_as_netcdf4])
def test_what_was_never_written_to_a_netcdf_file_is_a_gap(stack, read):
    unwritten = library("netCDF4").default_fillvals["f8"]
    angle = read(stack, np.array([90, unwritten]), {"units": "deg"})
    assert_quarter_turn_then_gap(m2eul.rotate(angle, 3))


def test_the_fill_value_of_a_store_is_a_gap_unless_it_may_be_data(stack):
    file, zarr = stack.enter_context(h5py.File("a.h5", "w")), library("zarr")
    for angle in file.create_dataset("x", 2, float, fillvalue=-999), zarr.full(2, FILL):
        angle[0] = 90
        assert_quarter_turn_then_gap(m2eul.rotate(angle, 3, degrees=True))
    for angle in file.create_dataset("y", 2, float), zarr.ones(2), zarr.full(2, 90.0):
        assert_same_bits(m2eul.rotate(angle, 3), m2eul.rotate(angle[:], 3))


@pytest.mark.parametrize("version", [2, 3])
def test_a_zarr_array_that_xarray_wrote(stack, version):
    zarr = library("zarr")
    if int(zarr.__version__[0]) < version:
        pytest.skip("this Zarr is older than the format")
    angles = xarray.Dataset({"x": ("time", [90, np.nan], {"units": "deg"})})
    options = {"encoding": {"x": {"_FillValue": -1.0}}, "consolidated": False}
    angles.to_zarr("a.zarr", zarr_format=version, **options)
    assert_quarter_turn_then_gap(m2eul.rotate(zarr.open_array("a.zarr/x", mode="r"), 3))


@pytest.mark.parametrize("read", [cdflib_xarray, pycdf, pycdf_copy])
@pytest.mark.parametrize("unit", ["ns", "UTC"])
def test_the_dates_of_a_cdf_keep_their_gaps(stack, kernels, read, unit):
    counts = np.array([TT2000, -(2**63)])
    dates = read(stack, counts, {"UNITS": unit, "FILLVAL": counts[1]}, "CDF_TIME_TT2000")
    et = kernels.utc2et(dates, on_invalid="nan")
    assert_close(et[0], ET, 1e-3)
    assert np.isnan(et[1])
    with pytest.raises(m2eul.SpiceError, match=r"index \(1,\)"):
        kernels.utc2et(dates)


def test_the_counts_of_a_cdf_keep_every_digit(stack, kernels):
    counts = np.array([TT2000 + 1, -(2**63)])
    content = counts, {"UNITS": "ns", "FILLVAL": counts[1]}, "CDF_TIME_TT2000"
    raw = pycdf(stack, *content).cdf_file.raw_var("x")
    expected = kernels.unitim(counts, "TT2000", "ET", on_invalid="nan")
    for given in raw, cdflib.xarray.cdf_to_xarray("a.cdf", to_datetime=False)["x"]:
        found = kernels.unitim(given, "TT2000", "ET", on_invalid="nan")
        assert_same_bits(found, expected, has_gaps=True)


def test_a_cdf_variable_is_a_stack_of_its_records(stack):
    q = pycdf(stack, np.array([[1.0, 0, 0, -1], [FILL] * 4]), {"FILLVAL": FILL, "UNITS": " "})
    assert_quarter_turn_then_gap(m2eul.q2m(q, on_invalid="nan"))


@pytest.fixture
def cdf(stack):
    pycdf = library("spacepy.pycdf")
    file = pycdf.CDF("a.cdf", create=True)
    warnings.filterwarnings("ignore", "VIRTUAL_RECORD_DATA")
    yield file
    with suppress(pycdf.CDFError):  # It may have been closed, for cdflib to read.
        file.close()


def through_cdflib(variable, **options):
    name = variable.name()
    variable.cdf_file.close()
    return cdflib.xarray.cdf_to_xarray("a.cdf", **options)[name]


def with_a_record_unwritten(cdf, first, kind="CDF_DOUBLE", **options):
    const = library("spacepy.pycdf").const
    variable = cdf.new("x", type=getattr(const, kind), sparse=const.PAD_SPARSERECORDS, **options)
    variable[0] = variable[2] = first
    variable.attrs["VAR_TYPE"] = "data"
    return variable


@pytest.mark.parametrize("read", [lambda x: x, lambda x: x.copy(), through_cdflib])
@pytest.mark.parametrize("kind", ["CDF_DOUBLE", "CDF_FLOAT"])
@pytest.mark.parametrize("attributes", [{}, {"FILLVAL": FILL}])
def test_what_was_never_written_to_a_cdf_is_a_gap(cdf, read, kind, attributes):
    angle = with_a_record_unwritten(cdf, 90, kind)
    angle.attrs.update(attributes)
    assert_quarter_turn_then_gap(m2eul.rotate(read(angle), 3, degrees=True))


def test_pycdf_is_asked_for_the_pad_value(cdf):
    angle = with_a_record_unwritten(cdf, 90, pad=-9999.0)
    assert_quarter_turn_then_gap(m2eul.rotate(angle, 3, degrees=True))


@pytest.mark.parametrize(("kind", "pad"), [("CDF_DOUBLE", 0.0), ("CDF_INT2", -32767)])
@pytest.mark.parametrize("read", [lambda x: x, through_cdflib])
def test_a_pad_value_that_may_be_data_is_data(cdf, read, kind, pad):
    angle = read(with_a_record_unwritten(cdf, 90, kind, pad=pad))
    assert_same_bits(m2eul.rotate(angle, 3), m2eul.rotate([90, pad, 90], 3))


def test_a_time_that_was_never_written_to_a_cdf_is_a_gap(cdf, kernels):
    dates = with_a_record_unwritten(cdf, NEW_YEAR, "CDF_TIME_TT2000")
    found = [kernels.utc2et(x, on_invalid="nan") for x in (dates, dates.copy())]
    for counts in cdf.raw_var("x").copy(), through_cdflib(dates, to_datetime=False):
        found.append(kernels.unitim(counts, "TT2000", "ET", on_invalid="nan"))
    for et in found:
        assert_close(et[::2], [ET, ET], 1e-3)
        assert np.isnan(et[1])


def test_a_list_of_variables_is_refused_only_if_a_gap_would_be_lost(cdf, stack):
    angles = with_a_record_unwritten(cdf, 90)
    with pytest.raises(TypeError, match="stack them"):
        m2eul.rotate([angles, angles], 3)
    angles[1] = 90
    others = hdf5(stack, np.full(3, 90.0), {})
    assert_same_bits(m2eul.rotate([angles, others], 3), m2eul.rotate(np.full((2, 3), 90), 3))


def with_units_elsewhere(cdf, units):
    cdf.new("units", units, recVary=False).attrs["VAR_TYPE"] = "metadata"
    angles = cdf.new("x", [[-90.0, 0, 0]])
    angles.attrs.update({"VAR_TYPE": "data", "UNIT_PTR": "units"})
    return angles


def test_pycdf_leads_to_units_in_another_variable(cdf):
    angles = with_units_elsewhere(cdf, ["deg", "degrees", "deg"])
    assert_same_bits(m2eul.from_euler("ZYX", angles)[0], QUARTER)
    cdf["units"][1] = "rad"
    with pytest.raises(TypeError, match="several units"):
        m2eul.from_euler("ZYX", angles)


@pytest.mark.parametrize("read", [lambda x: x.copy(), through_cdflib])
def test_units_that_are_out_of_reach_get_a_warning(cdf, read):
    angles = read(with_units_elsewhere(cdf, ["deg"] * 3))
    with pytest.warns(UserWarning, match="in the variable 'units'") as caught:
        assert_same_bits(m2eul.from_euler("ZYX", angles, degrees=True)[0], QUARTER)
    assert [warning.filename for warning in caught] == [__file__]
    assert_same_bits(m2eul.mxv(np.eye(3), angles), np.array([[-90.0, 0, 0]]))
    angles.attrs["UNITS"] = ["deg"] * 3
    assert_same_bits(m2eul.from_euler("ZYX", angles)[0], QUARTER)


@pytest.mark.parametrize("name", ["netCDF4", "h5netcdf", "h5py", "zarr 2", "zarr 3"])
def test_time_must_not_lie_along_a_row(stack, name):
    library("netCDF4")
    data = np.array([[-90.0, 0, 0]] * 3)
    both = xarray.Dataset({"x": (("time", "part"), data), "y": (("part", "time"), data.T)})
    name, _, version = name.partition(" ")
    if version:
        if int(library(name).__version__[0]) < int(version):
            pytest.skip("this Zarr is older than the format")
        both.to_zarr("a.zarr", zarr_format=int(version), consolidated=False)
        file = library(name).open_group("a.zarr", mode="r")
    else:
        both.to_netcdf("a.nc", engine="netcdf4")
        opened = getattr(library(name), "Dataset" if name == "netCDF4" else "File")
        file = stack.enter_context(opened("a.nc", "r"))
    assert_same_bits(np.asarray(m2eul.from_euler("ZYX", file["x"], degrees=True))[2], QUARTER)
    with pytest.raises(ValueError, match="transpose it"):
        m2eul.from_euler("ZYX", file["y"])


def test_the_axes_of_a_dataset_may_have_labels_or_scales_that_are_gone(stack):
    first, second = (stack.enter_context(h5py.File(name, "w")) for name in ("a.h5", "b.h5"))
    first["x"], first["parts"] = np.zeros((3, 3)), np.arange(3)
    first["x"].dims[1].attach_scale(first["parts"])
    first.copy("x", second)
    assert_same_bits(m2eul.from_euler("ZYX", second["x"]), m2eul.from_euler("ZYX", first["x"][:]))
    first["x"].dims[1].label = "Epoch"
    with pytest.raises(ValueError, match="transpose it"):
        m2eul.from_euler("ZYX", first["x"])


@pytest.mark.parametrize("kind", [Table, QTable])
@pytest.mark.parametrize("name", ["a.fits", "a.ecsv"])
def test_the_columns_of_an_astropy_table(stack, kind, name):
    Table({"x": MaskedColumn([90, 5], mask=[False, True], unit="deg")}).write(name)
    assert_quarter_turn_then_gap(m2eul.rotate(kind.read(name)["x"], 3))


def test_a_row_of_an_astropy_table_has_the_units_of_its_columns():
    table = Table({"z": [-90] * u.deg, "y": [0] * u.deg, "x": [0] * u.deg})
    assert_same_bits(m2eul.from_euler("ZYX", table[0]), QUARTER)
    for refused in table, list(table), QTable(table)[0]:
        with pytest.raises(TypeError, match="stack"):
            m2eul.from_euler("ZYX", refused)
    table["x"].unit = "rad"
    with pytest.raises(TypeError, match="several units"):
        m2eul.from_euler("ZYX", table[0])


@pytest.mark.parametrize("scale", ["utc", "tt"])
def test_a_column_of_astropy_times_keeps_its_mask(kernels, scale):
    table = Table({"time": Time([NEW_YEAR] * 2, scale=scale)})
    table["time"][1] = np.ma.masked
    et = kernels.utc2et(table["time"])
    assert et.mask.tolist() == [False, True]
    assert_close(et[0], ET - 69.184 * (scale == "tt"), 1e-3)


def test_what_is_not_read_is_refused(stack, kernels):
    file = stack.enter_context(scipy.io.netcdf_file("a.nc", "w"))
    file.createDimension("time", 1)
    with pytest.raises(TypeError, match="must hold real numbers"):
        m2eul.rotate(file.createVariable("x", float, ["time"]), 3)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        ticks = library("spacepy.time").Ticktock([NEW_YEAR] * 2)
    with pytest.raises(TypeError, match="Ticktock"):
        kernels.utc2et(ticks)
