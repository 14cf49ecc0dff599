"""The public names, signatures and flags. Programs rely on them, so they may only grow."""

import copy
import inspect
import pickle
import pkgutil
import pydoc
import re
import types
import typing
from pathlib import Path
from unittest import mock

import pytest

import m2eul
from m2eul._cli.arguments import parser

BULK = "out=None, threads=None"
CHECKED = f"on_invalid='raise', {BULK}"
LOCK = f"lock_tol={2**-48}, {CHECKED}"
TO_ANGLES, FROM_ANGLES = f"degrees=False, {LOCK}", f"degrees=False, {BULK}"
SERIES = f"degrees=False, lock_tol={2**-48}, continuous=False, {CHECKED}"

FUNCTIONS = {
    "m2eul": f"(r, axis3, axis2, axis1, *, {SERIES})",
    "eul2m": f"(angle3, angle2, angle1, axis3, axis2, axis1, *, {FROM_ANGLES})",
    "isrot": f"(m, ntol=0.1, dtol=0.1, *, {BULK})",
    "rotate": f"(angle, iaxis, *, {FROM_ANGLES})",
    "gimbal_locked": f"(r, axis3, axis2, axis1, *, {LOCK})",
    "runtime_info": "()",
    "m2pointing": f"(r, *, {SERIES})",
    "pointing2m": f"(ra, dec, twist, *, {FROM_ANGLES})",
    "q2m": f"(q, *, style='wxyz', {CHECKED})",
    "m2q": f"(r, *, style='wxyz', continuous=False, {CHECKED})",
    "q2eul": f"(q, axis3, axis2, axis1, *, style='wxyz', {SERIES})",
    "xf2eul": f"(xform, axisa, axisb, axisc, *, {TO_ANGLES})",
    "eul2xf": f"(eulang, axisa, axisb, axisc, *, {FROM_ANGLES})",
    "as_euler": f"(r, seq, *, {SERIES})",
    "from_euler": f"(seq, angles, *, {FROM_ANGLES})",
    **dict.fromkeys(["mxm", "mtxm", "mxmt"], f"(m1, m2, *, {BULK})"),
    "rav2xf": f"(rot, av, *, {FROM_ANGLES})",
    "xf2rav": f"(xform, *, {FROM_ANGLES})",
    "read_attitude": "(path, *, on_invalid='raise')",
    "nearest_rotation": f"(m, *, {CHECKED})",
    **dict.fromkeys(["mxv", "mtxv"], f"(m1, vin, *, {BULK})"),
    "pxform": f"(fromstr, tostr, et, *, {CHECKED})",
    "utc2et": f"(utcstr, *, {CHECKED})",
    "sxform": f"(instring, tostring, et, *, {CHECKED})",
    "spkezr": f"(targ, et, ref, abcorr, obs, *, {CHECKED})",
    "sct2e": f"(sc, sclkdp, *, {CHECKED})",
    "scs2e": f"(sc, sclkch, *, {CHECKED})",
    "unitim": f"(epoch, insys, outsys, *, {CHECKED})",
    "et2utc": "(et, format_str, prec, *, on_invalid='raise', threads=None)",
    "et2datetime": "(et, *, on_invalid='raise', threads=None)",
    "interpolate": f"(time, r, at, *, max_gap=None, {CHECKED})",
    "raxisa": f"(matrix, *, degrees=False, {CHECKED})",
    "axisar": f"(axis, angle, *, {FROM_ANGLES})",
    "twovec": f"(axdef, indexa, plndef, indexp, *, {CHECKED})",
}
ERRORS = ["BADAXISNUMBERS", "NOTAROTATION", "VALUEOUTOFRANGE", "ZEROQUATERNION"]
ERRORS += ["BADINDEX", "UNDEFINEDFRAME", "DEPENDENTVECTORS", "NOFRAMECONNECT"]
FLAGS = {
    *("-h", "--help", "--version", "--threads"),
    *("--axes", "--seq", "--pointing", "--degrees", "--unwrap", "--lock-tol"),
    *("--input", "--columns", "--transpose", "--skip-rows", "--delimiter", "--encoding"),
    *("--on-invalid", "-o", "--output", "--plot"),
    *("--continuous", "--ignore-names", "--array", "--time", "--normalize"),
    *("--frames", "--start", "--stop", "--step", "--times"),
    *("--list", "--rates", "--output-dir", "--to", "--skip-existing", "--time-system"),
}


def test_nothing_else_is_public():
    names = {*FUNCTIONS, "Kernels", "Segment", "SpiceError", *(f"Spice{name}" for name in ERRORS)}
    assert set(m2eul.__all__) == {name for name in vars(m2eul) if name[0] != "_"} == names
    assert {module.name[0] for module in pkgutil.iter_modules(m2eul.__path__)} == {"_"}
    assert set(m2eul.runtime_info()) == {"simd", "threads"}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_functions(name):
    function = getattr(m2eul, name)
    parameters = inspect.signature(function).parameters.values()
    untyped = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
    assert str(untyped) == FUNCTIONS[name]
    assert (function.__name__, inspect.isroutine(function)) == (name, True)
    assert inspect.getdoc(function)
    assert pickle.loads(pickle.dumps(function)) is function


@pytest.mark.parametrize("name", FUNCTIONS)
def test_introspection_works_as_for_any_function(name):
    function = getattr(m2eul, name)
    parameters = list(inspect.signature(function).parameters)
    spec = inspect.getfullargspec(function)
    assert spec.args + spec.kwonlyargs == parameters
    assert list(typing.get_type_hints(function)) == [*parameters, "return"]
    assert f"function {name} in module" in pydoc.render_doc(function)
    assert copy.deepcopy(function) is inspect.unwrap(function) is function
    with mock.patch(f"m2eul.{name}", autospec=True) as double, pytest.raises(TypeError):
        double(*range(20))


def test_kernels():
    methods = {"pxform", "sxform", "spkezr", "utc2et", "sct2e", "scs2e", "unitim"}
    methods |= {"et2utc", "et2datetime"}
    public = {name for name in dir(m2eul.Kernels) if name[0] != "_"}
    assert public == {*methods, "files", "frames", "coverage"}
    for name in methods:
        own = inspect.signature(getattr(m2eul.Kernels(), name))
        assert own == inspect.signature(getattr(m2eul, name))


def test_arguments_bind_as_for_any_function():
    built = "".join(["deg", "rees"])
    expected = m2eul.rotate(30, 1, degrees=True).tolist()
    assert m2eul.rotate(iaxis=1, **{built: True}, angle=30).tolist() == expected
    assert m2eul.rotate.__call__(30, iaxis=1, degrees=True).tolist() == expected
    for args, kwargs, words in [
        ((), {}, "missing 2 required"),
        ((0,), {"degrees": True}, "missing 1 required positional argument: 'iaxis'"),
        ((0, 1, True), {}, "takes 2 positional arguments"),
        ((0, 1), {"angle": 0}, "multiple values"),
        ((0, 1), {"lock_tol": 0}, "unexpected keyword"),
    ]:
        with pytest.raises(TypeError, match=words):
            m2eul.rotate(*args, **kwargs)


def test_functions_in_a_class():
    class Matrix(list):
        isrot, m2eul = m2eul.isrot, m2eul.m2eul

    eye = Matrix([[1, 0, 0], [0, 1, 0], [0, 0, 1]])
    assert (eye.isrot(), eye.m2eul(eye, 3, 1, 3)) == (True, (0, 0, 0))


@pytest.mark.parametrize("name", ERRORS)
def test_errors(name):
    kind = getattr(m2eul, f"Spice{name}")
    assert kind.__mro__[1:3] == (m2eul.SpiceError, ValueError)
    assert kind.short == f"SPICE({name})"


def test_flags():
    actions = parser()._option_string_actions
    assert set(actions) == FLAGS
    assert set(actions["--input"].choices) == {"matrix", "pose", "wxyz", "xyzw", "engineering"}
    assert set(actions["--on-invalid"].choices) == {"raise", "nan"}


@pytest.mark.parametrize("name", [n for n in FUNCTIONS if hasattr(getattr(m2eul, n), "_parts")])
def test_a_copy_of_a_functions_bytecode_raises_and_says_where_its_rust_is(name):
    function = getattr(m2eul, name)
    copied = types.FunctionType(function.__code__, function.__globals__)
    with pytest.raises(TypeError, match=f"m2eul.{name} is written in Rust") as caught:
        copied(**dict.fromkeys(inspect.signature(function).parameters))
    path = re.search(r"\((\S+)\)", str(caught.value))[1]
    assert f'operation!("{name}"' in (Path(__file__).parents[2] / path).read_text("utf-8")
