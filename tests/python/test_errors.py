"""Exceptions and the checks on arguments."""

import pickle

import numpy as np
import pytest
from spiceypy.utils import exceptions as theirs

import m2eul
from support import run_python

EYE = np.eye(3)
FAILURES = {
    "BADAXISNUMBERS": lambda: m2eul.m2eul(EYE * np.nan, 3, 3, 1),
    "NOTAROTATION": lambda: m2eul.m2eul([EYE, 2 * EYE], 3, 1, 3),
    "VALUEOUTOFRANGE": lambda: m2eul.isrot(EYE, -1),
    "ZEROQUATERNION": lambda: m2eul.q2m([0, 0, 0, 0]),
}


@pytest.mark.parametrize("name", FAILURES)
def test_an_error_is_ours_and_spiceypys_before_and_after_pickling(name):
    with pytest.raises(m2eul.SpiceError) as caught:
        FAILURES[name]()
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        for kind in (getattr(m2eul, f"Spice{name}"), getattr(theirs, f"Spice{name}"), ValueError):
            assert isinstance(error, kind)
        assert error.short == f"SPICE({name})"
        assert error.index == ((1,) if name == "NOTAROTATION" else None)
        assert error.long in error.message == str(error) == str(caught.value)


def test_errors_without_spiceypy():
    program = """
        import pickle, m2eul, numpy as np
        try:
            m2eul.m2eul([np.eye(3), np.diag([1, 1, 1.5])], 3, 1, 3)
        except ValueError as error:
            copy = pickle.loads(pickle.dumps(error))
            print(type(copy) is m2eul.SpiceNOTAROTATION, copy)
    """
    assert run_python(program) == (
        "True SPICE(NOTAROTATION) at index (1,): the matrix is not a rotation: "
        "the norm of column [:, 2] is 1.5, outside [0.9, 1.1]"
    )


def test_skewed_columns_are_named():
    with pytest.raises(m2eul.SpiceNOTAROTATION, match=r"skewed, with determinant 0\.8") as caught:
        m2eul.m2eul([(1, 0.6, 0), (0, 0.8, 0), (0, 0, 1)], 3, 1, 3)
    assert caught.value.index is None


@pytest.mark.parametrize(
    "axis", [0, 4, -1, 2**32 + 1, 2**64 + 1, -(10**5000), np.uint64(2**63)], ids=range(7)
)
def test_an_integer_of_any_size_is_a_bad_axis(axis):
    with pytest.raises(m2eul.SpiceBADAXISNUMBERS):
        m2eul.m2eul(EYE, 3, axis, 3)
    with pytest.raises(m2eul.SpiceBADAXISNUMBERS):
        m2eul.eul2m(0, 0, 0, axis, 1, 1)


@pytest.mark.parametrize("axis", [1.0, np.float64(1), True, np.True_, "1", None])
def test_an_axis_must_be_an_integer(axis):
    with pytest.raises(TypeError, match="axis must be an integer, not"):
        m2eul.m2eul(EYE, 3, axis, 3)
    with pytest.raises(TypeError, match="axis must be an integer, not"):
        m2eul.rotate(0, axis)


def test_numpy_integers_are_axes():
    assert m2eul.m2eul(EYE, np.int8(3), np.uint64(1), np.array(3)) == (0, 0, 0)


@pytest.mark.parametrize("r", [EYE, [EYE]])
@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"lock_tol": -1e-9}, m2eul.SpiceVALUEOUTOFRANGE, "lock_tol must be zero or more"),
        ({"lock_tol": np.nan}, m2eul.SpiceVALUEOUTOFRANGE, "not NaN"),
        ({"lock_tol": "wide"}, TypeError, "not str"),
        ({"on_invalid": "skip"}, ValueError, "'raise' or 'nan', not 'skip'"),
        ({"threads": 0}, ValueError, "1 or more, not 0"),
        ({"threads": 1.5}, TypeError, "integer or None, not float"),
    ],
)
def test_bad_options(r, options, error, words):
    with pytest.raises(error, match=words):
        m2eul.m2eul(r, 3, 1, 3, **options)


@pytest.mark.parametrize("seq", ["", "ZY", "ZYXZ", "ZZX", "Zyx", "313", "ZYé"])
def test_a_bad_seq_lists_the_valid_ones(seq):
    with pytest.raises(ValueError, match=f"XYZ, XZY, .* lower case .*, not '{seq}'"):
        m2eul.as_euler(EYE, seq)


def test_a_bad_style_lists_the_valid_ones():
    with pytest.raises(ValueError, match="'wxyz', 'xyzw' or 'engineering', not 'spice'"):
        m2eul.m2q(EYE, style="spice")


def test_an_error_from_a_process_without_spiceypy_is_caught_by_its_handlers():
    program = """
        import pickle, m2eul
        try:
            m2eul.q2m([[1, 0, 0, 0], [0, 0, 0, 0]])
        except m2eul.SpiceError as error:
            print(pickle.dumps(error).hex())
    """
    error = pickle.loads(bytes.fromhex(run_python(program)))
    assert isinstance(error, theirs.SpiceyError)
    assert (type(error).__name__, error.index) == ("SpiceZEROQUATERNION", (1,))


class OurOwn(m2eul.SpiceNOTAROTATION):
    pass


def test_a_programs_own_subclass_survives_pickling():
    error = pickle.loads(pickle.dumps(OurOwn("why", (2,))))
    assert (type(error), error.long, error.index) == (OurOwn, "why", (2,))
