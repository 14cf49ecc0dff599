"""Random sets of SPICE kernels: the same values and gaps as SpiceyPy's, with no help from it."""

import itertools

import numpy as np
import pytest
import spiceypy

from made_up_spice import attitude_file, define_attitude, define_body, define_clock, define_fixed
from oracle import assert_as_spice
from support import rng

# A segment's base may be any frame that comes before its own.
BASES = ["J2000", "B1950", "IAU_MARS", "BUS", "MOUNT", "ARM", "HEAD"]
MOVING = {"BUS": (-9000, -9), "ARM": (-9001, -9), "HEAD": (-8000, -8)}


def random_clock(random, code, start):
    rates = 1 + random.uniform(-1e-4, 1e-4, 5)
    counts = np.r_[0, np.sort(random.uniform(0, 1000, 4)).round()]
    times = start + np.r_[0, np.cumsum(np.diff(counts) * rates[:-1])]
    moduli = [[2**32, 1000], [2**32, 256], [2**24, 60, 800]][random.integers(3)]
    if random.random() < 0.4:  # Epochs then fall exactly on ticks.
        counts, times, rates, moduli = counts[:1], times[:1], np.ones(1), [2**32, 256]
    per_count = np.prod(moduli[1:])
    pieces = np.c_[counts * per_count, times, rates]
    define_clock(code, pieces, moduli, 1100.0 * per_count, random.integers(1, 3))
    return per_count


def random_file(random, path, per_count):
    """Write it, and return the epochs of its records and ends."""
    marks = []
    with attitude_file(path) as write:
        for _ in range(random.integers(1, 6)):
            name = random.choice(list(MOVING))
            code, clock = MOVING[name]
            base = str(random.choice(BASES[: BASES.index(name)]))
            start, stop = random.integers(0, 400), random.integers(600, 1050)
            size = random.choice([1, 2, 7, 100, 101, 250])
            ticks = 1.0 * per_count[clock] * np.unique(random.integers(start, stop, size))
            q = random.normal(size=(len(ticks), 4)) * random.choice([1, 0.01]) + [1, 0, 0, 0]
            q *= random.choice([-1, 1], (len(q), 1)) / np.linalg.norm(q, axis=1, keepdims=True)
            if random.random() < 0.5:
                starts = ticks[np.r_[True, random.random(len(ticks) - 1) < random.choice([0, 0.5])]]
                ends = ticks[[0, -1]] + [0, random.choice([0, 500])]
                write.type3(code, base, ticks, q, starts, ends, has_rates=random.random() < 0.5)
            else:
                steps = np.diff(np.r_[ticks, ticks[-1] + 2000])
                ends = ticks + steps * random.choice([0.5, 1, 1], len(ticks))
                rates = random.normal(size=(len(ticks), 3)) * random.choice([0, 0.01, 1])
                write.type2(code, base, ticks, ends, q, rates, 1 / per_count[clock])
            chosen = np.r_[ticks[[0, -1]], ends[-1], random.choice(np.r_[ticks, ends], 6)]
            marks += [spiceypy.sct2e(clock, tick) for tick in chosen]
    return marks


@pytest.mark.parametrize("seed", range(25))
def test_random_sets(seed, asked):
    random = rng(seed)
    start = random.choice([-500.0, 4e8, -6e8])
    per_count = {
        code: random_clock(random, code, start + shift) for code, shift in ((-9, 0), (-8, 20))
    }
    for name, (code, clock) in MOVING.items():
        define_attitude(name, code, clock)
    define_fixed("MOUNT", -9100, "BUS", random.uniform(-90, 90, 3))
    define_fixed("LENS", -9101, "HEAD", random.uniform(-90, 90, 3))
    define_body(499, RA=[317.7, -0.1], DEC=[52.9, -0.06], PM=[176.6, 350.9])
    paths = [f"{k}.bc" for k in range(random.integers(2, 6))]
    marks = np.concatenate([random_file(random, path, per_count) for path in paths])
    marks = random.choice(marks, 40)
    spiceypy.furnsh(paths)

    nearby = [np.nextafter(marks[:15], way) for way in (-np.inf, np.inf)]
    et = np.concatenate([marks, *nearby, start + random.uniform(-30, 1130, 90)])
    pairs = list(itertools.product([*BASES, "LENS"], repeat=2))
    changes = [
        lambda: None,
        lambda: spiceypy.unload(str(random.choice(paths))),
        lambda: spiceypy.furnsh(str(random.choice(paths))),
        lambda: define_fixed("MOUNT", -9100, "B1950", [1.0, 2, 3]),
        lambda: spiceypy.pdpool("SCLK01_TIME_SYSTEM_9", [float(random.integers(1, 3))]),
    ]
    answered = 0
    for change in changes:
        change()
        for pair in (("J2000", "LENS"), pairs[random.integers(len(pairs))]):
            # The frames' own rates need no allowance: the ticks have the same bits.
            answered += assert_as_spice(*pair, np.sort(et) if seed % 2 else et, 1e-4).sum()
    assert answered > 0
    assert asked == []


@pytest.mark.parametrize("seed", range(12))
def test_random_bodies(seed, asked):
    random = rng(seed)
    degree, count = 1 + seed % 3, random.integers(1, 9)
    body, barycentre, frame = [(401, 4, "IAU_PHOBOS"), (2000001, 2000001, "IAU_CERES")][seed % 2]
    terms = {
        f"NUT_PREC_{key}": random.normal(size=random.integers(1, count + 1))
        for key in ("RA", "DEC", "PM")
    }
    define_body(body, RA=[300, -0.1, 0.01], DEC=[50.0], PM=[35, -1128.8, 1e-9], **terms)
    shared = {
        "NUT_PREC_ANGLES": random.normal(size=(count, degree + 1)) * [360, 1e4, 10, 1][: degree + 1]
    }
    if degree > 1:
        shared["MAX_PHASE_DEGREE"] = [degree]
    if seed % 4 > 1:
        prefix = "CONSTANTS" if seed % 8 > 3 else "CONSTS"
        shared |= {f"{prefix}_REF_FRAME": [2], f"{prefix}_JED_EPOCH": [2451000.5]}
    define_body(barycentre, **shared)
    et = np.r_[0, 1, -1e3, random.uniform(-3e9, 3e9, 200)]
    assert assert_as_spice("ECLIPJ2000", frame, et, 2.3e-4).all()
    assert assert_as_spice(frame, "B1950", et, 2.3e-4).all()
    assert asked == []
