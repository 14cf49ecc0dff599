"""Times the package beside its peers, and prints the tables of docs/performance.md."""

import compileall
import itertools
import os
import subprocess
import sys
import timeit
from functools import partial

import cspyce
import numpy as np
import spiceypy
from scipy.spatial.transform import Rotation

import m2eul
import peers
from harness import faster, heading, quaternions, race, rotations, within

N = 10**6


def per_row(calls: dict[str, partial], rows: int = N) -> dict[str, float]:
    return {name: seconds / rows for name, seconds in race(calls).items()}


def against_peers() -> None:
    r, q = rotations(N), quaternions(N)
    angles = m2eul.m2eul(r, 3, 1, 3)
    xform = m2eul.eul2xf(np.column_stack(angles + angles), 3, 1, 3)
    ours = partial(m2eul.m2eul, r, 3, 1, 3)
    heading("1e6 rows, against")
    for name, theirs, mine, target in [
        ("`cspyce.m2eul_vector`", partial(cspyce.m2eul_vector, r, 3, 1, 3), ours, 50),
        (
            "SciPy `from_matrix(assume_valid=True).as_euler`",
            partial(peers.scipy_angles, r),
            ours,
            25,
        ),
        ("Parallel Numba loop, no validation", partial(peers.numba_angles, r), ours, 7),
        (
            "`cspyce.eul2m_vector`",
            partial(cspyce.eul2m_vector, *angles, 3, 1, 3),
            partial(m2eul.eul2m, *angles, 3, 1, 3),
            15,
        ),
        (
            "SciPy `from_quat(q).as_euler`, for `q2eul`",
            lambda: Rotation.from_quat(q).as_euler("ZXZ"),
            partial(m2eul.q2eul, q, 3, 1, 3),
            15,
        ),
        ("`cspyce.m2q_vector`", partial(cspyce.m2q_vector, r), partial(m2eul.m2q, r), 15),
        (
            "`cspyce.xf2eul_vector`",
            partial(cspyce.xf2eul_vector, xform, 3, 1, 3),
            partial(m2eul.xf2eul, xform, 3, 1, 3),
            15,
        ),
    ]:
        faster(name, *per_row({"theirs": theirs, "ours": mine}).values(), target)


def single_calls() -> None:
    r = rotations(1)[0]
    times = race(
        {
            module.__name__: timeit.Timer("f(r, 3, 1, 3)", globals={"f": module.m2eul, "r": r})
            for module in (cspyce, spiceypy, m2eul)
        },
        rounds=20,
    )
    heading("One matrix, against")
    faster("`cspyce.m2eul`", times["cspyce"], times["m2eul"], 3)
    faster("`spiceypy.m2eul`", times["spiceypy"], times["m2eul"], 30)


def scaling() -> None:
    r, out = rotations(10 * N), tuple(np.empty((3, 10 * N)))
    heading("`m2eul`, against")
    memory = partial(peers.memory_only, r.reshape(-1), *out)
    times = per_row({"theirs": memory, "ours": partial(m2eul.m2eul, r, 3, 1, 3, out=out)}, 10 * N)
    within("A loop that only reads and writes (1e7 rows, `out=`)", *times.values(), 1.5)

    times = race({n: partial(m2eul.m2eul, r[:n], 3, 1, 3) for n in (N, 10 * N)})
    within("Itself at 1e6 rows, for 1e7", times[N] / N, times[10 * N] / (10 * N), 1.3)

    cached = partial(m2eul.m2eul, r[: N // 10], 3, 1, 3, out=tuple(x[: N // 10] for x in out))
    times = per_row({n: partial(cached, threads=int(n)) for n in "12"}, N // 10)
    faster("One thread, for two (1e5 rows, in cache)", *times.values(), 1.7)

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
    print(m2eul.runtime_info())
    for table in (against_peers, single_calls, scaling, other_inputs, in_new_processes):
        if table.__name__ in (sys.argv[1:] or [table.__name__]):
            table()
