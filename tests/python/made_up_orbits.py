"""Ephemerides of every type that we read, for bodies that do not exist."""

import ctypes
import itertools

import numpy as np
import spiceypy

TYPES = [1, 2, 3, 5, 8, 9, 12, 13, 18, 19, 21]


def path_of(random, size):
    """A function from seconds to states on a wavering circle, and their slopes: (n, 12)."""
    axes = np.linalg.qr(random.normal(size=(3, 3)))[0] * size * [[1], [0.9], [0.1]]
    paces, phases = np.array([1, 1, 3]) / 2000, random.uniform(0, 6) + np.array([0, np.pi / 2, 1])

    def packets(seconds):
        angles = np.outer(seconds, paces) + phases
        p, v, a = (np.cos(angles + k * np.pi / 2) * paces**k @ axes for k in range(3))
        return np.c_[p, v, v * (1 + 1e-6), a]

    return packets


def write_segment(random, handle, kind, bodies, frame, span, size):
    """Write a segment for (target, centre), and return epochs at which its records change."""
    (start, stop), at = span, path_of(random, size)
    n = int(random.choice([16, 100, 101, 201]))
    step = np.ceil(4 * (stop - start) / (n - 1)) / 4
    even = start + step * np.arange(n)
    epochs = even + np.r_[0, random.uniform(-0.3, 0.3, n - 2).round(2), 0.3] * step
    head = handle, *bodies, frame, start, stop, str(kind)
    states = at((even if kind in (8, 12) else epochs) - start)[:, :6].copy()
    window = int(random.integers(2, 8))
    if kind in (2, 3):
        terms = random.integers(1, 12)
        series = random.normal(size=(n, 3 * kind - 3, terms)) * size * 0.01 ** np.arange(terms)
        series[:, 3:] /= 2000
        write = spiceypy.spkw02 if kind == 2 else spiceypy.spkw03
        write(*head, step, n, int(terms) - 1, series.ravel(), start)
    elif kind == 5:
        spiceypy.spkw05(*head, size**3 / 2000**2 * random.choice([0.3, 1]), n, states, epochs)
    elif kind == 8:
        spiceypy.spkw08(*head, window - 1, n, states, start, step)
    elif kind == 9:
        spiceypy.spkw09(*head, window - 1, n, states, epochs)
    elif kind == 12:
        spiceypy.spkw12(*head, 2 * window - 1, n, states, start, step)
    elif kind == 13:
        spiceypy.spkw13(*head, 2 * window - 1, n, states, epochs)
    elif kind == 18:
        _raw(head, kind, _packets(random, at, epochs, start, random.integers(2)))
    elif kind == 19:
        cuts = np.r_[0, np.unique(random.integers(1, n // 3, 3)) * 3, n - 1]
        owns = (epochs[max(a - 1, 0) : b + 2] for a, b in itertools.pairwise(cuts))
        minis = [_packets(random, at, own, start, random.integers(3)) for own in owns]
        addresses = 1 + np.cumsum([0, *map(len, minis)])
        trailer = random.choice([-1, 1]), len(minis)
        _raw(head, kind, np.concatenate([*minis, epochs[cuts], addresses, trailer]))
        return epochs[cuts]
    else:
        m = 15 if kind == 1 else int(random.choice([15, 20, 25]))
        records = [
            _differences(random, m, *x, step, size) for x in zip(epochs, states, strict=True)
        ]
        _raw(head, kind, np.r_[np.ravel(records), epochs, epochs[99::100], [m] * (kind == 21), n])
    chosen = even if kind in (2, 3, 8, 12) else epochs
    return random.choice(np.r_[chosen, (chosen[1:] + chosen[:-1]) / 2], 12)


def _packets(random, at, epochs, start, subtype):
    packets, window = at(epochs - start)[:, : 6 if subtype else 12], 2 * random.integers(1, 4)
    return np.r_[packets.ravel(), epochs, epochs[99:-1:100], subtype, window, len(epochs)]


def _differences(random, m, epoch, state, step, size):
    steps, orders = -step * np.arange(1, m + 1), random.integers(1, m - 1, 3)
    differences = random.normal(size=(3, m)) * size / 2000**2 * 0.3 ** np.arange(m)
    pairs = state.reshape(2, 3).T.ravel()
    return np.r_[epoch, steps, pairs, differences.ravel(), orders.max() + 1, orders]


def _raw(head, kind, numbers):
    """SpiceyPy has no writer for these types."""
    handle, target, centre, frame, start, stop, name = head
    summary = spiceypy.spkpds(target, centre, frame, kind, start, stop)
    library, integer = spiceypy.utils.libspicehelper.libspice, ctypes.c_int

    def doubles(values):
        return (ctypes.c_double * len(values))(*values)

    library.dafbna_(ctypes.byref(integer(handle)), doubles(summary), name.encode(), len(name))
    library.dafada_(doubles(numbers), ctypes.byref(integer(len(numbers))))
    library.dafena_()
    spiceypy.spiceypy.check_for_spice_error(None)


def smooth_file(path, random, span, *links):
    """An SPK with a segment of type 13 for each (target, centre, size)."""
    handle = spiceypy.spkopn(path, "made up", 0)
    for target, centre, size in links:
        # Nothing moves at more than 30 km/s. CSPICE's velocity is off by some ulps of the position
        # over the step, so a planet's steps are long, as real ones are.
        slowing, epochs = min(1, 6e4 / size), np.linspace(*span, 60 if size < 6e4 else 4)
        packets = path_of(random, size)((epochs - span[0]) * slowing)
        states = packets[:, :6] * np.repeat([1, slowing], 3)
        spiceypy.spkw13(
            handle, target, centre, "J2000", *span, "13", 7, len(epochs), states, epochs
        )
    spiceypy.spkcls(handle)
    return path
