"""The public names, signatures and flags. Programs rely on them, so they may only grow."""

import inspect
import pickle
import pkgutil

import pytest

import m2eul
from m2eul._cli.arguments import parser

BULK = "out=None, threads=None"
CHECKED = f"on_invalid='raise', {BULK}"
LOCK = f"lock_tol={2**-48}, {CHECKED}"
TO_ANGLES, FROM_ANGLES = f"degrees=False, {LOCK}", f"degrees=False, {BULK}"

FUNCTIONS = {
    "m2eul": f"(r, axis3, axis2, axis1, *, {TO_ANGLES})",
    "eul2m": f"(angle3, angle2, angle1, axis3, axis2, axis1, *, {FROM_ANGLES})",
    "isrot": f"(m, ntol=0.1, dtol=0.1, *, {BULK})",
    "rotate": f"(angle, iaxis, *, {FROM_ANGLES})",
    "gimbal_locked": f"(r, axis3, axis2, axis1, *, {LOCK})",
    "runtime_info": "()",
    "m2pointing": f"(r, *, {TO_ANGLES})",
    "pointing2m": f"(ra, dec, twist, *, {FROM_ANGLES})",
    "q2m": f"(q, *, style='wxyz', {CHECKED})",
    "m2q": f"(r, *, style='wxyz', continuous=False, {CHECKED})",
    "q2eul": f"(q, axis3, axis2, axis1, *, style='wxyz', {TO_ANGLES})",
    "xf2eul": f"(xform, axisa, axisb, axisc, *, {TO_ANGLES})",
    "eul2xf": f"(eulang, axisa, axisb, axisc, *, {FROM_ANGLES})",
    "as_euler": f"(r, seq, *, {TO_ANGLES})",
    "from_euler": f"(seq, angles, *, {FROM_ANGLES})",
}
ERRORS = ["BADAXISNUMBERS", "NOTAROTATION", "VALUEOUTOFRANGE", "ZEROQUATERNION"]
FLAGS = {
    *("-h", "--help", "--version", "--threads"),
    *("--axes", "--seq", "--pointing", "--degrees", "--unwrap", "--lock-tol"),
    *("--input", "--columns", "--transpose", "--skip-rows", "--delimiter", "--encoding"),
    *("--on-invalid", "-o", "--output", "--plot"),
}


def test_nothing_else_is_public():
    names = {*FUNCTIONS, "SpiceError", *(f"Spice{name}" for name in ERRORS)}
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
