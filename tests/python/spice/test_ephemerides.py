"""`spkezr`: the same states and gaps as SpiceyPy's, from either supplier."""

import warnings

import dask.array as da
import numpy as np
import pytest
import spiceypy

import m2eul
from made_up_orbits import TYPES, smooth_file, write_segment
from made_up_spice import (
    attitude_file,
    define_attitude,
    define_body,
    define_clock,
    elements_file,
    orbit_file,
    wobble,
)
from oracle import LONG, assert_within, each_epoch, mirror
from support import assert_same_bits, rng

CORRECTIONS = ["NONE", *(x + y + z for x in ("", "X") for y in ("LT", "CN") for z in ("", "+S"))]


def assert_states(kernels, words, et, position, velocity):
    target, *rest = words
    expected = each_epoch(lambda t: np.append(*spiceypy.spkezr(target, t, *rest)), et, (7,))
    bounds = np.repeat([position, velocity, position / 299_792], [3, 3, 1])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "every state is NaN")
        for supplier in (kernels, m2eul):
            found = np.column_stack(supplier.spkezr(target, et, *rest, on_invalid="nan"))
            good = assert_within(found, expected, bounds)
    return good


def beside(marks):
    return np.concatenate([marks, *(np.nextafter(marks, way) for way in (-np.inf, np.inf))])


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", TYPES)
def test_each_type(kind, seed, said):
    random, start = rng([kind, seed]), [-1000.0, 6e8, -3e8][seed % 3]
    handle = spiceypy.spkopn("a.bsp", "made up", 0)
    marks = write_segment(random, handle, kind, (-9, 399), "J2000", (start, start + 3000), 7e3)
    spiceypy.spkcls(handle)
    spiceypy.furnsh("a.bsp")
    et = np.r_[beside(np.r_[marks, start, start + 3000]), start + random.uniform(-9, 3009, 200)]
    kernels, words = mirror(), ("-9", "J2000", "NONE", "EARTH")
    largest = np.nanmax(abs(kernels.spkezr(-9, et, *words[1:], on_invalid="nan")[0]), axis=0)
    bounds = 1e-13 * np.linalg.norm(largest[:3]), 1e-11 * np.linalg.norm(largest[3:])
    for epochs in (et, np.sort(et)):
        assert 200 < assert_states(kernels, words, epochs, *bounds).sum() < len(et)
    assert said == []


@pytest.mark.parametrize("seed", range(15))
def test_random_sets(seed, said):
    """Overlaps, gaps, other centres, and frames that turn or have gaps of their own."""
    random, bodies = rng(seed), [0, 10, 4, 499, -9, -8]
    define_body(499, RA=[317.7], DEC=[52.9], PM=[176.6, 350.9])
    define_clock(-9, pieces=(0, -1000, 1))
    define_attitude("BUS", -9000)
    with attitude_file("a.bc") as write:
        seconds = np.linspace(1200, 3500, 40)
        write.type3(-9000, "J2000", 1000 * seconds, wobble(seconds), 1000 * seconds[[0, 20]])
    frames, marks = ["J2000", "J2000", "ECLIPJ2000", "IAU_MARS", "BUS"], []
    for name in "abc":
        handle = spiceypy.spkopn(f"{name}.bsp", "made up", 0)
        for k in range(1, 6):
            span = random.integers(0, 1400) + 0.0, random.integers(1600, 3000) + 0.0
            link = bodies[k], bodies[random.integers(max(k - 2, 0), k)]
            kind, frame = random.choice(TYPES), str(random.choice(frames))
            marks += [*span, *write_segment(random, handle, int(kind), link, frame, span, 1e4)[:1]]
        spiceypy.spkcls(handle)
    spiceypy.furnsh(["a.bc", "a.bsp", "b.bsp", "c.bsp"])
    et, answered = np.r_[beside(np.array(marks)), random.uniform(0, 3000, 100)], 0
    for change in (str, spiceypy.furnsh, spiceypy.unload):
        change(str(random.choice(["a.bsp", "b.bsp"])))
        kernels = mirror()
        for correction in ("NONE", "NONE", random.choice(CORRECTIONS)):
            target, observer = map(str, random.choice(bodies, 2))
            words = target, str(random.choice(frames)), str(correction), observer
            # The links reach 4e4 km, and 200 km/s in a frame that turns.
            answered += assert_states(kernels, words, et, 4e-9, 2e-9).sum()
    assert (answered > 100, said) == (True, [])


@pytest.fixture
def kernels(_empty_pool):
    define_body(499, RA=[317.7], DEC=[52.9], PM=[176.6, 350.9])
    links = (10, 0, 1e6), (499, 0, 2e8), (399, 0, 1.5e8), (-9, 499, 5e3)
    spiceypy.furnsh(smooth_file("a.bsp", rng(), (0.0, 9000.0), *links))
    return mirror()


@pytest.mark.parametrize("correction", [*CORRECTIONS, " lt + s "])
def test_corrections(kernels, correction, said):
    et = np.r_[0, 0.5, 1, 8999, 8999.5, 9000, rng().uniform(0, 9000, 100)]
    for target, frame, observer in (
        ("EARTH", "J2000", "-9"),
        ("MARS", "IAU_MARS", "-9"),
        ("-9", "IAU_MARS", "MARS"),
        ("SUN", "IAU_MARS", "EARTH"),
        ("-9", "B1950", "-9"),
    ):
        words = target, frame, correction, observer
        # Aberration multiplies the round-off of the observer's velocity by the light time.
        light_time = kernels.spkezr(target, 4500.0, *words[1:])[1]
        velocity = 1e-11 * 30 * (1 + light_time * ("S" in correction.upper()))
        assert assert_states(kernels, words, et, 1e-13 * 2e8, velocity).sum() > 50
    assert said == []


def test_the_forms_of_a_call(kernels):
    et = np.linspace(1, 8000, LONG)
    states, times = kernels.spkezr("mars", et, "J2000", "NONE", np.int64(-9))
    call = lambda et, **options: kernels.spkezr(499, et, "J2000", "NONE", "-9", **options)  # noqa: E731
    state, time = call(et[5])
    assert (state.tolist(), type(time), time) == (states[5].tolist(), float, times[5])
    out = np.empty((6, LONG)).T, np.empty(2 * LONG)[::2]
    for found in (
        call(et, threads=1),
        call(et, out=out),
        out,
        da.compute(*call(da.from_array(et, 5000))),
    ):
        assert_same_bits(found[0], states)
        assert_same_bits(found[1], times)
    assert_same_bits(call(et[::-1].reshape(128, -1))[1], times[::-1].reshape(128, -1))
    assert call(np.ma.array([5, -5], mask=[0, 1]))[1].mask.tolist() == [False, True]


def test_a_bad_row_names_the_body_and_its_coverage(kernels):
    with pytest.raises(m2eul.SpiceError, match=r"SPKINSUFFDATA\) at index \(1,\)") as caught:
        kernels.spkezr("SUN", [5, 9100], "J2000", "NONE", 0)
    assert (
        "body 10 (SUN) has no ephemeris. Its nearest coverage is 2000-01-01T11" in caught.value.long
    )
    assert "100 s away" in caught.value.long
    with pytest.raises(m2eul.SpiceError, match="at another time that this needs"):
        kernels.spkezr("MARS", 5.0, "J2000", "LT", 0)
    with pytest.warns(UserWarning, match=r"every state is NaN.*\(.bsp\) of body 301 \(MOON\)"):
        assert np.isnan(
            kernels.spkezr("MOON", [5, 6], "J2000", "NONE", 0, on_invalid="nan")[1]
        ).all()


@pytest.mark.parametrize(
    ("words", "short"),
    [
        (("VULCAN", "J2000", "NONE", "SUN"), "IDCODENOTFOUND"),
        (("MARS", "NOWHERE", "NONE", "SUN"), "UNKNOWNFRAME"),
        *((("MARS", "J2000", x, "SUN"), "INVALIDOPTION") for x in ("S", "XNONE", "", "LT+")),
    ],
)
def test_a_fault_of_the_set_up_always_raises(kernels, words, short):
    for supplier in (kernels, m2eul):
        with pytest.raises(m2eul.SpiceError, match=short):
            supplier.spkezr(words[0], [5.0], *words[1:], on_invalid="nan")


def test_a_type_that_only_cspice_reads(said):
    spiceypy.furnsh(
        [orbit_file("a.bsp", (399, 0.0, 99.0)), elements_file("b.bsp", 399, 50.0, 60.0)]
    )
    kernels, words = mirror(), ("J2000", "NONE", "SSB")
    assert kernels.spkezr("EARTH", [5, 70], *words)[0].shape == (2, 6)
    with pytest.raises(m2eul.SpiceError, match=r"b.bsp has a segment of type 17.*module's own"):
        kernels.spkezr("EARTH", [5, 55], *words, on_invalid="nan")
    assert assert_states(m2eul, ("EARTH", *words), np.array([5, 55, 100]), 3e-7, 1e-10).sum() == 2
    assert len(said) == 2


def test_centres_in_a_circle_are_refused():
    kernels = m2eul.Kernels(smooth_file("a.bsp", rng(), (0.0, 9.0), (-9, -8, 1e3), (-8, -9, 1e3)))
    with pytest.raises(m2eul.SpiceError, match="runs in a circle"):
        kernels.spkezr(-9, 5.0, "J2000", "NONE", 0)
