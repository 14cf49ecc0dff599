"""Times long stacks beside the peers, and beside the limits of the machine."""

import compileall
import itertools
import os
import subprocess
import sys
from functools import partial
from timeit import Timer

import numpy as np

import m2eul
import peers
from harness import call, faster, heading, race, rotations, run, within
from operations import OPERATIONS, arguments, forget, ours, peer_name, theirs

N = 10**6


def per_row(calls: dict[str, partial | Timer], rows: int = N, rounds: int = 15) -> dict[str, float]:
    return {name: seconds / rows for name, seconds in race(calls, rounds).items()}


def every_operation() -> None:
    """The table of docs/performance.md."""
    print("\n| function | peer | one row | faster by | 1e6 rows, each | faster by |")
    print("| --- | --- | --: | --: | --: | --: |")
    # The single rows all take turns, so that a spell of noise cannot fall on one function.
    single = race({(f, name): f(name, None) for name in OPERATIONS for f in (ours, theirs)})
    for name in OPERATIONS:
        bulk = race({f: f(name, N) for f in (ours, theirs)}, 5)
        cells = [f"`{name}`", peer_name(name)]
        cells += [
            f"{1e9 * single[ours, name]:.0f} ns",
            _times(single[theirs, name] / single[ours, name]),
        ]
        cells += [f"{1e9 * bulk[ours] / N:.1f} ns", _times(bulk[theirs] / bulk[ours])]
        print("|", " | ".join(cells), "|", flush=True)


def _times(ratio: float) -> str:
    return f"{ratio:.0f}x" if ratio >= 10 else f"{ratio:.1f}x"


def against_peers() -> None:
    r, factor = rotations(N), ours("m2eul", N)
    cases = [
        (f"{peer_name(name)}, for `{name}`", theirs(name, N), ours(name, N), target)
        for name, target in {
            "m2eul": 65,
            "rav2xf": 10,
            "xf2rav": 10,
            "nearest_rotation": 30,
            "mxv": 1,
            "mtxv": 1,
            "raxisa": 20,
            "axisar": 10,
            "twovec": 15,
        }.items()
    ]
    cases += [
        ("SciPy with no validation", call(peers.scipy_angles, r), factor, 30),
        ("A parallel Numba loop with no validation", call(peers.numba_angles, r), factor, 7),
    ]
    pairs = {"two stacks": (r, r.copy()), "a stack by one": (r, r[0]), "one by a stack": (r[0], r)}
    for label, pair in pairs.items():
        calls = (call(f, *pair) for f in (np.matmul, m2eul.mxm))
        cases.append((f"NumPy's `@`, for `mxm` of {label}", *calls, 5))
    heading("1e6 rows, against")
    for name, peer, mine, target in cases:
        faster(name, *per_row({"theirs": peer, "ours": mine}, rounds=6).values(), target)


def against_memory() -> None:
    heading("4e6 rows with `out=`, against a loop that only moves their bytes")
    for name in OPERATIONS:
        function, given = getattr(m2eul, name), arguments(name, 4 * N)
        out = function(*given)
        reads = sum(x.nbytes for x in given if isinstance(x, np.ndarray)) // (32 * N)
        writes = max(1, sum(x.nbytes for x in (out if type(out) is tuple else [out])) // (32 * N))
        source, target = np.ones(4 * N * reads), np.ones(4 * N * writes)
        calls = {
            "theirs": partial(peers.memory_only(reads, writes), source, target),
            "ours": partial(function, *given, out=out),
        }
        within(f"`{name}`", *per_row(calls, 4 * N, 8).values(), 1.3 if "xv" in name else 1.5)
        forget()


def second_thread() -> None:
    heading("1e6 rows into a new result on two threads, against one")
    for name in OPERATIONS:
        function = partial(getattr(m2eul, name), *arguments(name, N))
        times = per_row({n: partial(function, threads=int(n)) for n in "12"}, rounds=8)
        faster(f"`{name}`", *times.values(), 1.3)


def series() -> None:
    heading("1e6 rows with `continuous=True`, against the plain call")
    t = np.linspace(0, 1000, N)
    stacks = {"smooth": m2eul.eul2m(t, 0.7 * t, -2 * t, 3, 1, 3), "random": rotations(N)}
    for (label, r), name in itertools.product(
        stacks.items(), ("m2eul", "q2eul", "as_euler", "m2pointing", "m2q")
    ):
        first = m2eul.m2q(r) if name == "q2eul" else r
        plain = partial(getattr(m2eul, name), first, *OPERATIONS[name].arguments[1:])
        times = per_row({"plain": plain, "ours": partial(plain, continuous=True)}, rounds=8)
        within(f"`{name}`, {label}", *times.values(), 3)


def scaling() -> None:
    r = rotations(10 * N)
    heading("`m2eul`, against")
    times = race({n: partial(m2eul.m2eul, r[:n], 3, 1, 3) for n in (N, 10 * N)})
    within("Itself at 1e6 rows, for 1e7", times[N] / N, times[10 * N] / (10 * N), 1.3)

    pairs = {}
    for n in (1, 100, 3000, 10_000, 17_000, 30_000, 10**5, N, 10 * N):
        calls = {t: partial(m2eul.m2eul, r[:n], 3, 1, 3, threads=t) for t in (1, None)}
        pairs[n] = [seconds / n for seconds in race(calls, rounds=5).values()]
    n = max(pairs, key=lambda n: pairs[n][1] / pairs[n][0])
    within(f"One thread, for the default at its worst size ({n})", *pairs[n], 1.1)


def other_inputs() -> None:
    r = rotations(N)
    angle3, _, angle1 = m2eul.m2eul(r, 3, 1, 3)
    gaps = np.where((angle1 > 0)[:, None, None], np.nan, r)
    poses = np.pad(r, [(0, 0), (0, 1), (0, 1)])
    sequences = [s for s in itertools.product((1, 2, 3), repeat=3) if s[0] != s[1] != s[2]]
    plain = partial(m2eul.m2eul, axis3=3, axis2=1, axis1=3)
    cases = {
        "All at gimbal lock": (partial(plain, m2eul.eul2m(angle3, 0, angle1, 3, 1, 3)), 1.3),
        "Half the rows NaN": (partial(plain, gaps, on_invalid="nan"), 1.3),
        "Slices of 4x4 poses": (partial(plain, poses[:, :3, :3]), 2),
        "float32": (partial(plain, r.astype(np.float32)), 2),
        "`as_euler`": (partial(m2eul.as_euler, r, "ZYX"), 1.3),
        "`m2pointing`": (partial(m2eul.m2pointing, r), 1.3),
    }
    calls = {str(axes): partial(m2eul.m2eul, r, *axes) for axes in sequences}
    times = per_row(calls | {name: call for name, (call, _) in cases.items()})
    base = times["(3, 1, 3)"]
    heading("Random 3-1-3 matrices, for")
    within("The slowest of the 12 sequences", base, max(times[name] for name in calls), 1.3)
    for name, (_, target) in cases.items():
        within(name, base, times[name], target)


def in_new_processes() -> None:
    def best(program: str, **variables: str) -> float:
        line = [sys.executable, "-c", f"import numpy, time, timeit; {program}"]
        runs = [subprocess.check_output(line, env=os.environ | variables) for _ in range(5)]
        return min(map(float, runs))

    compileall.compile_dir(m2eul.__path__[0], quiet=1)  # As pip does.
    seconds = best("t = time.perf_counter(); import m2eul; print(time.perf_counter() - t)")
    print(f"\n`import m2eul` adds {1e3 * seconds:.1f} ms to NumPy's; the target is 10.")
    program = (
        "import m2eul; r = m2eul.q2m(numpy.random.default_rng(0).normal(size=(10**6, 4))); "
        "print(min(timeit.repeat(lambda: m2eul.m2eul(r, 3, 1, 3), number=1, repeat=15)) * 1e3)"
    )
    widest = m2eul.runtime_info()["simd"]
    for level in dict.fromkeys([widest, widest.replace("avx512", "avx2"), "scalar"]):
        print(f"`M2EUL_SIMD={level}` takes {best(program, M2EUL_SIMD=level):.3g} ns a matrix.")


if __name__ == "__main__":
    run(
        *(every_operation, against_peers, against_memory, second_thread, series),
        *(scaling, other_inputs, in_new_processes),
    )
