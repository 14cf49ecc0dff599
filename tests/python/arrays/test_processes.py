"""Threads, forks, signals and the environment."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import m2eul
from support import assert_same_bits, rotations, run_python

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's /proc, fork or CPU sets")

PRELUDE = """
        import os, signal, threading, time
        import numpy as np
        import m2eul

        angles = np.linspace(0.1, 3, 1_000_000)
        r = m2eul.eul2m(angles, angles, angles, 3, 1, 3, threads=1)

        def converts():
            return np.max(abs(m2eul.m2eul(r, 3, 1, 3) - angles)) < 1e-14
"""


def test_each_thread_sees_only_its_own_errors():
    r = rotations(60_000)
    expected = m2eul.m2eul(r, 3, 1, 3)

    def work(place):
        assert_same_bits(m2eul.m2eul(r, 3, 1, 3), expected)
        spoiled = r.copy()
        spoiled[place::997] = 0
        with pytest.raises(m2eul.SpiceNOTAROTATION) as caught:
            m2eul.m2eul(spoiled, 3, 1, 3)
        return caught.value.index[0]

    places = range(0, len(r), 1000)
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, places)) == list(places)


@linux
def test_a_forked_child_converts_in_parallel_while_its_parent_is_busy():
    program = """
        def churn():
            while True:
                converts()

        def in_parallel():
            right = all(converts() for _ in range(5))
            return right and len(os.listdir("/proc/self/task")) >= 2

        threading.Thread(target=churn, daemon=True).start()
        for _ in range(8):
            if (child := os.fork()) == 0:
                signal.alarm(30)
                os._exit(not in_parallel())
            print(os.waitpid(child, 0)[1], end="", flush=True)
        os._exit(0)
    """
    assert run_python(PRELUDE + program, M2EUL_NUM_THREADS="2") == "0" * 8


@linux
def test_a_descendant_may_be_given_the_id_of_the_pools_dead_owner():
    program = """
        import ctypes

        def next_id(pid):
            with open("/proc/sys/kernel/ns_last_pid", "w") as file:
                file.write(str(pid - 1))

        # In a namespace of its own, a process can choose the next id.
        if ctypes.CDLL(None).unshare(0x20000000):
            raise SystemExit(print("no namespace"))
        if os.fork():
            raise SystemExit(os.wait()[1])
        try:
            next_id(100)
        except OSError:
            os._exit(print("no namespace", flush=True) or 0)
        reader, writer = os.pipe()
        if not os.fork():
            converts()
            if not os.fork():
                os.read(reader, 1)
                next_id(100)
                if not os.fork():
                    signal.alarm(30)
                    print(os.getpid(), converts(), flush=True)
                    os._exit(0)
                os.wait()
            os._exit(0)
        os.waitpid(100, 0)
        os.write(writer, b".")
        os.wait()
        os._exit(0)
    """
    output = run_python(PRELUDE + program, M2EUL_NUM_THREADS="2")
    if output == "no namespace":
        pytest.skip("needs the right to make a namespace of process ids")
    if "qemu_plugin_vcpu_init" in output:
        pytest.skip("QEMU fails an assertion of its own when this child of a fork starts a thread")
    assert output == "100 True"


def test_one_thread_will_do_if_the_system_refuses_more():
    program = "        print(converts(), m2eul.runtime_info()['threads'])"
    no_room_for_a_stack = {"RUST_MIN_STACK": str(2**60), "M2EUL_NUM_THREADS": "2"}
    assert run_python(PRELUDE + program, **no_room_for_a_stack) == "True 1"


@linux
def test_small_calls_start_no_thread():
    program = """
        before = os.listdir("/proc/self/task")
        m2eul.m2eul(r[:1000], 3, 1, 3)
        print(os.listdir("/proc/self/task") == before)
    """
    assert run_python(PRELUDE + program) == "True"


def test_ctrl_c_stops_a_call_part_way():
    program = """
        out = np.zeros(10**9, bool)

        def interrupt():
            while not out[0]:
                time.sleep(0.001)
            signal.raise_signal(signal.SIGINT)

        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=interrupt).start()
        try:
            m2eul.isrot(np.broadcast_to(np.eye(3), (len(out), 3, 3)), out=out)
        except KeyboardInterrupt:
            print(out[0], out[-1])
    """
    assert run_python(PRELUDE + program) == "True False"


@pytest.mark.parametrize(
    ("variables", "threads"),
    [
        ({"M2EUL_NUM_THREADS": "3", "RAYON_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}, 3),
        ({"RAYON_NUM_THREADS": "3", "OMP_NUM_THREADS": "1"}, 3),
        ({"M2EUL_NUM_THREADS": "0", "RAYON_NUM_THREADS": "many", "OMP_NUM_THREADS": "3,2"}, 3),
        ({"OMP_NUM_THREADS": "1"}, 1),
    ],
)
def test_the_default_thread_count(variables, threads):
    program = "import m2eul; print(m2eul.runtime_info()['threads'])"
    assert run_python(program, **variables) == str(threads)


@linux
def test_the_default_is_the_cpus_that_the_process_may_use():
    program = """
        import os, m2eul
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        print(m2eul.runtime_info()["threads"])
    """
    assert run_python(program) == "1"


def test_an_absurd_thread_count_is_clamped():
    program = "        print(converts(), m2eul.runtime_info()['threads'] <= 4 * os.cpu_count())"
    assert run_python(PRELUDE + program, M2EUL_NUM_THREADS="9" * 30) == "True True"
    assert np.all(m2eul.isrot(rotations(50_000), threads=10**30))


def test_the_instruction_set_can_be_capped():
    program = """
        import warnings
        with warnings.catch_warnings(record=True) as caught:
            import m2eul
        print(m2eul.runtime_info()["simd"], *(w.message for w in caught))
    """
    assert run_python(program, M2EUL_SIMD="scalar") == "scalar"
    assert run_python(program, M2EUL_SIMD="avx2") in ("scalar", "neon", "avx2")
    assert "'sse9' is none of" in run_python(program, M2EUL_SIMD="sse9")


def test_a_missing_numpy_is_an_import_error():
    program = """
        import sys
        sys.modules["numpy"] = None
        try:
            import m2eul
        except ImportError as error:
            print(error.name)
    """
    assert run_python(program) == "numpy"


def test_nothing_optional_is_imported():
    program = """
        import sys
        m2eul.m2eul([r[0] * 2], 3, 1, 3, on_invalid="nan")
        optional = {"dask", "spiceypy", "astropy", "scipy", "matplotlib", "pyarrow", "pandas"}
        print(optional & set(sys.modules))
    """
    assert run_python(PRELUDE + program) == "set()"


@pytest.mark.parametrize(
    "call",
    [
        "m2eul.rotate(np.ma.array([1.0, 2.0]), 1)",
        "m2eul.rotate(angles[:2000], 1)",
        "m2eul.q2m([0, 0, 0, 0])",
        "m2eul.rotate(1.0, Axis(), degrees=Axis())",
    ],
)
def test_a_daemon_thread_may_be_in_a_call_at_exit(call):
    program = f"""
        class Slow:
            def __del__(self, sleep=time.sleep):
                sleep(0.2)

        class Axis:
            def __index__(self):
                time.sleep(0.001)
                return 1

            def __bool__(self):
                time.sleep(0.001)
                return True

        def loop(m2eul=m2eul, np=np, angles=angles, Axis=Axis):
            while True:
                try:
                    {call}
                except ValueError:
                    pass

        for _ in range(4):
            threading.Thread(target=loop, daemon=True).start()
        time.sleep(0.1)
        import sys
        sys.modules["slow"] = Slow()
        print("done")
    """
    assert run_python(PRELUDE + program) == "done"
