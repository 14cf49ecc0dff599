"""Frames that follow bodies, frames of date and products, with their rates."""

import numpy as np
import pytest
import spiceypy

import m2eul
from made_up_orbits import smooth_file
from made_up_spice import (
    attitude_file,
    define_attitude,
    define_body,
    define_clock,
    define_dynamic,
    define_euler,
    define_sight,
    load,
    orbit_file,
    wobble,
)
from oracle import assert_turns, mirror
from support import assert_close, rng

MODELS = {"PREC_MODEL": "EARTH_IAU_1976", "CENTER": 399}
OF_DATE = {
    "MEAN_EQUATOR": MODELS,
    "MEAN_ECLIPTIC": MODELS | {"OBLIQ_MODEL": "EARTH_IAU_1980"},
    "TRUE_EQUATOR": MODELS | {"NUT_MODEL": "EARTH_IAU_1980"},
}
STATES = [{}, {}, {"ROTATION_STATE": "INERTIAL"}, {"FREEZE_EPOCH": 2500.0}]


@pytest.fixture(autouse=True)
def _world(_empty_pool):
    define_body(499, RA=[317.7, -0.1], DEC=[52.9], PM=[176.6, 350.9], RADII=[3400, 3300, 3000])
    define_clock(-9, pieces=(0, -1000, 1))
    define_attitude("BUS", -9000)
    load("FRAME_-9000_CENTER = -9")
    define_euler("DRIFT", 1401, "B1950", [[0, 0.01], [40], [0, 0.02]])
    with attitude_file("a.bc") as write:
        seconds = np.linspace(1200, 9000, 40)
        write.type3(-9000, "J2000", 1000 * seconds, wobble(seconds / 9), 1000 * seconds[[0, 20]])
    # The spacecraft dips into the planet, and its ephemeris has a gap.
    planets = (10, 0, 1e5), (499, 0, 3e5), (399, 0, 5e5)
    files = [smooth_file("a.bsp", rng(), (-99.0, 9000.0), *planets)]
    for span in ((0.0, 4000.0), (4100.0, 8000.0)):
        files.append(smooth_file(f"{span[0]}.bsp", rng(1), span, (-9, 499, 3500)))
    spiceypy.furnsh(["a.bc", *files])


def random_vector(random, prefix):
    def any_of(*choices):
        return choices[random.integers(len(choices))]

    observer, target = any_of(("-9", "SUN"), ("EARTH", -9), ("MARS", "EARTH"), (-9, "MARS"))
    keys = {"OBSERVER": observer, "TARGET": target}
    keys["ABCORR"] = any_of("NONE", "NONE", "LT", "CN", "LT+S", "XLT", "XCN+S")
    keys["FRAME"] = any_of("J2000", "GALACTIC", "IAU_MARS", "BUS", "DRIFT")
    keys["VECTOR_DEF"] = kind = any_of(
        "OBSERVER_TARGET_POSITION", "OBSERVER_TARGET_VELOCITY", "TARGET_NEAR_POINT", "CONSTANT"
    )
    if kind == "TARGET_NEAR_POINT":
        keys |= {"OBSERVER": any_of("-9", "EARTH"), "TARGET": "MARS"}
    if kind == "CONSTANT":
        keys |= {"ABCORR": any_of("NONE", "LT", "XCN", "S", "XS"), "UNITS": "DEGREES"}
        keys |= {
            "SPEC": any_of("RECTANGULAR", "LATITUDINAL", "RA/DEC"),
            "VECTOR": random.normal(size=3),
        }
        keys |= {key: random.uniform(-80, 80) for key in ("LONGITUDE", "LATITUDE", "RA", "DEC")}
    return {f"{prefix}_{key}": value for key, value in keys.items()}


@pytest.mark.parametrize("seed", range(80))
def test_random_two_vector_frames(seed, said):
    random = rng(seed)
    axes = [random.choice(["", "-", "+"]) + axis for axis in random.permutation(list("XYZ"))]
    keys = random_vector(random, "PRI") | {"PRI_AXIS": axes[0], "SEC_AXIS": axes[1]}
    # Two of a kind could be parallel.
    kinds, like = set(), {"OBSERVER_TARGET_POSITION", "TARGET_NEAR_POINT"}
    while len(kinds) < 2 or kinds == like:
        second = random_vector(random, "SEC")
        kinds = {keys["PRI_VECTOR_DEF"], second["SEC_VECTOR_DEF"]}
    base = str(random.choice(["J2000", "ECLIPJ2000", "IAU_MARS", "BUS"]))
    define_dynamic("SEEN", 1400, base, "TWO-VECTOR", **keys, **second, **STATES[seed % 4])
    edges = np.add.outer([0, 200, 4000, 4100, 8000], [-2.5, -1.5, -0.5, 0, 0.5, 1.5, 2.5]).ravel()
    et, kernels = np.r_[edges, random.uniform(-200, 9100, 60)], mirror()
    # Links of 5e5 km, known to 1e-13 of that, make vectors of down to 50 km.
    # A velocity's rate is a difference over 2 s, which keeps CSPICE's round-off of 1e-12 of it.
    is_differenced = "VELOCITY" in keys["PRI_VECTOR_DEF"] + second["SEC_VECTOR_DEF"]
    least_rate = 1e-12 if is_differenced else 1e-13
    answered, has_rate = assert_turns(kernels, ("SEEN", "B1950"), et, 1e-9, least_rate)
    assert (has_rate.sum() > 30, said) == (True, [])
    spans = kernels.coverage("SEEN", "B1950")
    assert ((spans[:, :1] <= et) & (et <= spans[:, 1:])).any(axis=0).tolist() == answered.tolist()
    ends = spans[np.isfinite(spans)]
    assert m2eul.isrot(kernels.pxform("SEEN", "B1950", ends)).all()
    outside = np.add(spans, [-1e-3, 1e-3])[np.isfinite(spans)]
    assert np.isnan(kernels.pxform("SEEN", "B1950", outside, on_invalid="nan")).all()


@pytest.mark.parametrize("family", OF_DATE)
@pytest.mark.parametrize("state", [{"ROTATION_STATE": "ROTATING"}, *STATES[2:]], ids=str)
@pytest.mark.parametrize("base", ["J2000", "FK4"])
def test_frames_of_date(family, state, base, said):
    define_dynamic("DATE", 1400, base, f"{family}_AND_EQUINOX_OF_DATE", **OF_DATE[family], **state)
    assert np.all(assert_turns(mirror(), ("GALACTIC", "DATE"), rng().uniform(-1.5e10, 1.5e10, 99)))
    assert said == []


@pytest.mark.parametrize("state", STATES[1:], ids=str)
def test_products_and_euler_frames(state, said):
    define_sight("SIGHT", 1400)
    pairs = {"FROM_FRAMES": ["BUS", "J2000", "DRIFT"], "TO_FRAMES": ["IAU_MARS", "SIGHT", "FK4"]}
    define_dynamic("BOTH", 1402, "IAU_MARS", "PRODUCT", **pairs, **state)
    define_euler("TURNED", 1403, "BUS", [[1, 0.1, 1e-5], [3], [4, 0.02]], (1, 2, 1), **state)
    et, kernels = rng().uniform(0, 9100, 99), mirror()
    for frame in ("BOTH", "TURNED"):
        assert np.sum(assert_turns(kernels, (frame, "J2000"), et, 1e-13)) > 100
    assert said == []


@pytest.mark.parametrize("frame", ["IAU_MARS", "DRIFT", "DATE", "ORBIT"])
def test_a_rate_that_is_not_stored_is_the_slope_of_the_matrix(frame):
    keys = OF_DATE["TRUE_EQUATOR"] | {"ROTATION_STATE": "ROTATING"}
    define_dynamic("DATE", 1402, "J2000", "TRUE_EQUATOR_AND_EQUINOX_OF_DATE", **keys)
    second = {
        "VECTOR_DEF": "OBSERVER_TARGET_VELOCITY",
        "OBSERVER": 499,
        "TARGET": -9,
        "ABCORR": "NONE",
    }
    first = {"PRI_OBSERVER": -9, "PRI_TARGET": 499, "PRI_ABCORR": "NONE"}
    define_sight("ORBIT", 1400, **first, **{f"SEC_{key}": x for key, x in second.items()})
    et, step, kernels = np.linspace(1000, 3000, 50), 100 if frame == "DATE" else 0.125, mirror()
    r, spin = m2eul.xf2rav(kernels.sxform("J2000", frame, et))
    before, after = (kernels.pxform("J2000", frame, et + x) for x in (-step, step))
    axis, angle = m2eul.raxisa(m2eul.mtxm(after, before))
    assert_close(r, kernels.pxform("J2000", frame, et), 1e-15)
    assert_close(spin, axis * angle[:, None] / (2 * step), 1e-5 * abs(spin).max())


def test_a_segment_without_rates_is_passed_over(said):
    with attitude_file("b.bc") as write:
        write.type3(-9000, "B1950", np.array([0, 3e6]), wobble([0, 1]), has_rates=False)
    spiceypy.furnsh("b.bc")
    kernels = mirror()
    answered, has_rate = assert_turns(kernels, ("J2000", "BUS"), [100.0, 1000, 3000])
    assert (answered.tolist(), has_rate.tolist(), said) == ([1, 1, 1], [0, 1, 1], [])
    # CSPICE now keeps to the older segment, for a rotation alone too. We do not follow it.
    spiceypy.sxform("B1950", "BUS", 1000.0)
    assert_close(m2eul.pxform("B1950", "BUS", 1000), kernels.pxform("B1950", "BUS", 1000), 0)
    assert said == []
    older = kernels.sxform("J2000", "BUS", 1000)[:3, :3]
    assert abs(older - kernels.pxform("J2000", "BUS", 1000)).max() > 0.01
    with pytest.raises(m2eul.SpiceNOFRAMECONNECT, match=r"no rates.*100 s away"):
        kernels.sxform("J2000", "BUS", 100.0)


@pytest.mark.parametrize(
    ("keys", "short"),
    [
        ({"SEC_FRAME": "SIGHT"}, "RECURSIONTOODEEP"),
        ({"SEC_VECTOR": [0, 0, 0]}, "DEGENERATECASE"),
        ({"ANGLE_SEP_TOL": 1.57}, "DEGENERATECASE"),
        ({"SEC_AXIS": "-X"}, "UNDEFINEDFRAME"),
        ({"SEC_AXIS": "W"}, "INVALIDAXIS"),
        ({"PRI_TARGET": "VULCAN"}, "NOTRANSLATION"),
        ({"PRI_VECTOR_DEF": "GUESS"}, "NOTSUPPORTED"),
        ({"PRI_VECTOR_DEF": "TARGET_NEAR_POINT"}, "KERNELVARNOTFOUND"),
        ({"SEC_ABCORR": "LT+S", "SEC_OBSERVER": "SUN"}, "INVALIDOPTION"),
        ({"FREEZE_EPOCH": 0, "ROTATION_STATE": "INERTIAL"}, "FRAMEDEFERROR"),
    ],
    ids=str,
)
def test_a_faulty_definition_always_raises_as_in_cspice(keys, short):
    define_sight("SIGHT", 1400, **keys)
    with pytest.raises(spiceypy.SpiceyError, match=short):
        spiceypy.pxform("J2000", "SIGHT", 50.0)
    for supplier in (mirror(), m2eul):
        with pytest.raises(m2eul.SpiceError, match=short):
            supplier.pxform("J2000", "SIGHT", [50.0], on_invalid="nan")
        assert m2eul.isrot(supplier.pxform("J2000", "DRIFT", 50.0))


@pytest.mark.parametrize("length", [1e-160, 1e200])
def test_a_vector_of_an_absurd_length_gives_no_matrix(length):
    define_sight("SIGHT", 1400, SEC_VECTOR=[0, 0, length])
    with pytest.raises(m2eul.SpiceError, match="DEGENERATECASE"):
        mirror().pxform("J2000", "SIGHT", 50.0)


def test_a_missing_ephemeris_gives_a_warning_that_names_the_body():
    define_sight("SIGHT", 1400, PRI_TARGET="MOON")
    for supplier in (mirror(), m2eul):
        with pytest.warns(UserWarning, match=r"add the ephemeris \(.bsp\) of body 301 \(MOON\)"):
            assert np.isnan(supplier.pxform("J2000", "SIGHT", [5, 6], on_invalid="nan")).all()


def test_a_short_gap_shows_in_the_coverage_again_a_light_time_later():
    spiceypy.furnsh(orbit_file("b.bsp", (301, 0.0, 100.0), (301, 101.0, 200.0)))
    define_sight("SIGHT", 1400, PRI_TARGET="MOON")
    assert_close(mirror().coverage("J2000", "SIGHT"), [[10, 100], [101, 110], [111, 200]], 0.02)
