"""Random sets of SPICE kernels: the same values and gaps as SpiceyPy's, with no help from it."""

import itertools
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import spiceypy

from made_up_spice import (
    attitude_file,
    body_file,
    define_attitude,
    define_body,
    define_clock,
    define_euler,
    define_fixed,
    define_frame,
    wobble,
)
from oracle import IS_FUSED, assert_as_spice, assert_turns, if_fused, mirror
from support import rng

# A segment's base may be any frame that comes before its own.
BASES = ["J2000", "B1950", "IAU_MARS", "DRIFT", "BUS", "MOUNT", "ARM", "SWITCH", "HEAD"]
MOVING = {"BUS": (-9000, -9), "ARM": (-9001, -9), "HEAD": (-8000, -8)}
# Each of those makes up to half a turn a second, on a clock of 1,100. Mars's angle is 1e4.
TURNED = 3 * np.pi * 1100 + 1e4


def random_clock(random, code, start):
    rates = 1 + random.uniform(-1e-4, 1e-4, 5)
    counts = np.r_[0, np.sort(random.uniform(0, 1000, 4)).round()]
    times = start + np.r_[0, np.cumsum(np.diff(counts) * rates[:-1])]
    moduli = [[2**32, 1000], [2**32, 256], [2**24, 60, 800]][random.integers(3)]
    if random.random() < 0.4:  # Epochs then fall exactly on ticks.
        counts, times, rates, moduli = counts[:1], times[:1], np.ones(1), [2**32, 256]
    per_count = np.prod(moduli[1:])
    pieces = np.c_[counts * per_count, times, rates]
    if len(pieces) > 1 and random.random() < 0.7:  # A row steps back or repeats, and one stands.
        pieces[2, 1] = pieces[1, 1] - random.choice([0, 30])
        pieces[random.integers(1, 4), 2] *= random.choice([1, 0, -1])
    define_clock(code, pieces, moduli, 1100.0 * per_count, random.integers(1, 3))
    return per_count


def random_windows(random, write, kind, code, base, ticks, seconds_a_tick):
    """Write a segment of type 5 or 6, and return the ticks at which its intervals meet."""

    def packets(ticks, subtype):
        seconds = ticks * seconds_a_tick
        q, slopes = wobble(seconds), (wobble(seconds + 0.01) - wobble(seconds)) / 0.01
        signs = random.choice([-1, 1], (len(q), 1)) if subtype % 2 else 1
        return np.c_[q * signs, slopes, random.normal(size=(len(q), 6))]

    def form():
        subtype = int(random.integers(4))
        return subtype, 2 * int(random.integers(1, 7 if subtype % 2 else 4))

    if kind == 5:
        starts, (subtype, window) = ticks[np.r_[True, random.random(len(ticks) - 1) < 0.2]], form()
        write.type5(
            code, base, ticks, packets(ticks, subtype), starts, seconds_a_tick, subtype, window
        )
        return starts
    cuts = np.r_[0, np.unique(random.integers(1, len(ticks) // 3, 4)) * 3, len(ticks) - 1]
    minis = []
    for first, last in itertools.pairwise(cuts):
        # It may reach beyond its bounds, or stop short of the later one.
        own = ticks[max(first - random.integers(3), 0) : max(last + random.integers(3), first + 2)]
        subtype, window = form()
        minis.append((own, packets(own, subtype), subtype, window))
    write.type6(code, base, ticks[cuts], minis, seconds_a_tick, random.random() < 0.5)
    return ticks[cuts]


def random_bodies(random, path, start):
    """Write a binary PCK for Mars, and return the epochs at which its records meet."""
    segments = []
    for base in random.choice(["J2000", "ECLIPJ2000"], 3):
        series = random.normal(size=(random.integers(1, 5), 3, random.integers(1, 9)))
        series[:, 2, 0] += 1e4
        segments.append(
            (499, str(base), start + random.integers(900), random.uniform(9, 90), series)
        )
    body_file(path, *segments)
    return [x + k * step for _, _, x, step, series in segments for k in range(len(series) + 1)]


def random_file(random, path, per_count, written):
    """Write it, note each frame and its base, and return the epochs of its records and ends."""
    marks = []
    with attitude_file(path) as write:
        for _ in range(random.integers(1, 6)):
            name = random.choice(list(MOVING))
            code, clock = MOVING[name]
            base = str(random.choice(BASES[: BASES.index(name)]))
            written[name] = base
            start, stop = random.integers(0, 400), random.integers(600, 1050)
            size = random.choice([1, 2, 7, 100, 101, 250])
            ticks = 1.0 * per_count[clock] * np.unique(random.integers(start, stop, size))
            q = random.normal(size=(len(ticks), 4)) * random.choice([1, 0.01]) + [1, 0, 0, 0]
            q *= random.choice([-1, 1], (len(q), 1)) / np.linalg.norm(q, axis=1, keepdims=True)
            kind = random.choice([2, 3, 5, 6] if len(ticks) > 12 else [2, 3])
            if kind > 3:
                ends = random_windows(random, write, kind, code, base, ticks, 1 / per_count[clock])
            elif kind == 3:
                starts = ticks[np.r_[True, random.random(len(ticks) - 1) < random.choice([0, 0.5])]]
                ends = ticks[[0, -1]] + [0, random.choice([0, 500])]
                write.type3(code, base, ticks, q, starts, ends, has_rates=random.random() < 0.5)
            else:
                steps = np.diff(np.r_[ticks, ticks[-1] + 2000])
                ends = ticks + steps * random.choice([0.5, 1, 1], len(ticks))
                rates = random.normal(size=(len(ticks), 3)) * random.choice([0, 0.01, 1])
                write.type2(code, base, ticks, ends, q, rates, 1 / per_count[clock])
            chosen = np.r_[ticks[[0, -1]], ends[-1], random.choice(np.r_[ticks, ends], 6)]
            for tick in chosen:
                with suppress(spiceypy.SpiceyError):
                    marks.append(spiceypy.sct2e(clock, tick))
    return marks


@pytest.mark.parametrize("seed", range(30))
def test_random_sets(seed, said):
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
    series = [random.normal(size=k) * [100, 0.1, 1e-4][:k] for k in random.integers(1, 4, 3)]
    units, axes = random.choice(["DEGREES", "RADIANS", "ARCSECONDS"]), random.permutation(3) + 1
    define_euler("DRIFT", -9200, str(random.choice(BASES[:3])), series, axes, units, start)
    choices = random.choice(BASES[: BASES.index("SWITCH")], random.integers(1, 5))
    edges = start + np.sort(random.integers(0, 550, (2, len(choices))), axis=0) * 2 + [[0], [1]]
    spans = {"START": edges[0], "STOP": edges[1]} if random.random() < 0.7 else {}
    define_frame("SWITCH", -9300, 6, ALIGNED_WITH=choices, **spans)
    paths = [f"{k}.bc" for k in range(random.integers(2, 6))]
    written = {}
    marks = np.concatenate([random_file(random, path, per_count, written) for path in paths])
    marks = np.r_[random.choice(marks, 50), random_bodies(random, "a.bpc", start), edges.ravel()]
    paths = [str(Path(path).absolute()) for path in [*paths, "a.bpc"]]
    spiceypy.furnsh(paths)

    if IS_FUSED:  # One ulp of a tick may then put an epoch on the other side of a segment's end.
        marks += np.resize([-1e-5, 1e-5], len(marks))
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
    for change in changes:
        change()
        kernels = mirror()
        chosen = ("J2000", "LENS"), ("SWITCH", "J2000"), pairs[random.integers(len(pairs))]
        for pair in chosen:
            # The frames' own rates need no allowance: the ticks have the same bits.
            assert_as_spice(*pair, np.sort(et) if seed % 2 else et, 1e-4, TURNED)
            bound = 1e-14 + 2e-4 * np.spacing(abs(et)) + if_fused(TURNED)
            answered, _ = assert_turns(kernels, pair, et, bound)
            spans = kernels.coverage(*pair)
            is_within = ((spans[:, :1] <= et) & (et <= spans[:, 1:])).any(axis=0)
            assert is_within.tolist() == answered.tolist()
        # Some sets have no segment of a frame, but each has attitude that must be answered.
        if change is changes[0]:
            assert sum(assert_as_spice(*x, et, 1e-4, TURNED).sum() for x in written.items()) > 10
    assert said == []


@pytest.mark.parametrize("seed", range(12))
def test_random_bodies(seed, said):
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
    turned = 2.3e-4 * (abs(et) + 544.5 * 86400)  # From the earlier epoch of the constants.
    bound = 1e-14 + 4.6e-4 * np.spacing(abs(et)) + if_fused(turned)
    assert np.all(assert_turns(mirror(), ("GALACTIC", frame), et, bound))
    assert assert_as_spice("ECLIPJ2000", frame, et, 2.3e-4, turned).all()
    assert assert_as_spice(frame, "B1950", et, 2.3e-4, turned).all()
    assert said == []
