"""Loads, unloads and changes kernels at random, and compares with SpiceyPy after every step."""

import itertools
import os
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import spiceypy
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

import m2eul
from made_up_spice import (
    LEAP_SECONDS,
    attitude_file,
    body_file,
    define_attitude,
    define_body,
    define_clock,
    define_euler,
    define_fixed,
    define_frame,
    load,
    wobble,
)
from oracle import LONG, assert_as_spice, ours, theirs
from support import rng

ET = np.r_[-1:41:3, 10, 20, 30, 12.25, 27.75]
PAIRS = [("J2000", "CAMERA"), ("SWITCH", "IAU_MARS"), ("B", "DRIFT")]
NAMES = st.sampled_from(["a.bc", "b.bc", "c.bc", "a.bpc", "b.bpc"])
SEEDS = st.integers(0, 999)
# Windows lets no open file be replaced or renamed.
IN_USE = [PermissionError] if os.name == "nt" else []


def write(path, seed):
    random = rng(seed)
    start = 10.0 * random.integers(3)
    if path.endswith(".bpc"):
        base = str(random.choice(["J2000", "ECLIPJ2000"]))
        body_file(path, (499, base, start, 5.0, random.normal(size=(2, 3, 4))))
        return
    with attitude_file(path) as segments:
        for code, bases in ((-9000, ["J2000", "B", "DRIFT"]), (-9001, ["B1950", "IAU_MARS"])):
            ticks = 1000 * (start + np.arange(0.0, 21, 2))
            head, q = (code, str(random.choice(bases))), wobble(ticks / 100 + seed)
            kind, subtype = random.choice([2, 3, 5, 6]), int(random.integers(4))
            if kind == 2:
                segments.type2(*head, ticks, ticks + 1500, q, np.full((len(q), 3), 0.01), 1e-3)
            elif kind == 3:
                segments.type3(*head, ticks, q, ticks[[0, 6]])
            elif kind == 5:
                segments.type5(*head, ticks, q, ticks[[0, 6]], 1e-3, subtype)
            else:
                minis = [(ticks[:6], q[:6], subtype, 4), (ticks[5:], q[5:], 1, 2)]
                segments.type6(*head, ticks[[0, 5, 10]], minis, 1e-3, seed % 2)


def define_frames(seed):
    random = rng(seed)
    load(LEAP_SECONDS)
    rows = [
        [0, 0, 1],
        [20_000, 20, random.choice([1, 1.01, -1])],
        [25_000, random.choice([19, 25]), 1],
    ]
    define_clock(-9, rows, time_system=1 + seed % 2)
    define_attitude("A", -9000)
    define_attitude("B", -9001)
    define_fixed("CAMERA", -9100, random.choice(["A", "SWITCH"]), random.uniform(-90, 90, 3))
    define_euler("DRIFT", -9200, "ECLIPJ2000", random.normal(size=(3, 2)))
    define_frame("SWITCH", -9300, 6, ALIGNED_WITH=random.choice(["A", "B", "DRIFT"], 2))
    define_body(499, RA=[317.7 + seed], DEC=[52.9], PM=[176.6, 350.9])


class Kernels(RuleBasedStateMachine):
    roots = (Path(f"run{k}").absolute() for k in itertools.count())
    answers = 0

    def __init__(self):
        super().__init__()
        self.root, self.handles = next(self.roots), []
        for folder in ("here", "there"):
            (self.root / folder).mkdir(parents=True)
        os.chdir(self.root / "here")
        define_frames(0)

    def teardown(self):
        self.kclear()
        os.chdir(self.root.parent)

    @rule(name=NAMES, seed=SEEDS, is_absolute=st.booleans())
    def furnish(self, name, seed, is_absolute):
        if not Path(name).exists():
            self.replace(name, seed)
        spiceypy.furnsh(str(Path(name).absolute()) if is_absolute else name)

    @rule(name=NAMES, is_absolute=st.booleans())
    def unload(self, name, is_absolute):
        # CSPICE loads the other files again by their names, and stops at one that has gone.
        with suppress(spiceypy.exceptions.SpiceFILENOTFOUND):
            spiceypy.unload(str(Path(name).absolute()) if is_absolute else name)

    @rule(name=NAMES, seed=SEEDS)
    def replace(self, name, seed):
        write(f"new{name}", seed)
        with suppress(*IN_USE):
            Path(f"new{name}").replace(name)

    @rule(name=NAMES, other=st.sampled_from("abc"))
    def rename(self, name, other):
        with suppress(FileNotFoundError, *IN_USE):
            Path(name).replace(Path(name).with_stem(other))

    @rule(name=NAMES.filter(lambda name: name.endswith(".bc")), seed=SEEDS)
    def cklpf(self, name, seed):
        if not Path(name).exists():
            self.replace(name, seed)
        self.handles.append(spiceypy.cklpf(name))

    @rule()
    def ckupf(self):
        if self.handles:
            spiceypy.ckupf(self.handles.pop(0))

    @rule()
    def kclear(self):
        while self.handles:
            self.ckupf()
        spiceypy.kclear()
        define_frames(1)

    @rule(folder=st.sampled_from(["here", "there"]))
    def chdir(self, folder):
        os.chdir(self.root / folder)

    @rule(seed=SEEDS)
    def define(self, seed):
        define_frames(seed)

    @rule(name=st.sampled_from(["BODY499_PM", "FRAME_CAMERA", "FRAME_-9200_UNITS"]))
    def delete_variable(self, name):
        spiceypy.dvpool(name)

    @invariant()
    def agrees_with_spiceypy(self):
        for pair in PAIRS:
            try:
                theirs(*pair, ET)
            except spiceypy.SpiceyError as error:
                for et in (ET, np.resize(ET, LONG)):
                    with pytest.raises(type(error)):
                        ours(*pair, et)
                continue
            good = assert_as_spice(*pair, ET, 1e-4)
            Kernels.answers += good.sum()
            if not good.all():
                with pytest.raises(m2eul.SpiceNOFRAMECONNECT) as caught:
                    m2eul.pxform(*pair, ET)
                assert caught.value.index == (good.argmin(),)


def test_any_history(said):
    options = settings(max_examples=20, stateful_step_count=25, phases=[Phase.generate])
    run_state_machine_as_test(Kernels, settings=options)
    assert Kernels.answers > 2000
    # Only a frame whose definition is broken has been left to CSPICE.
    assert [line for line in said if "UNITS is missing" not in line] == []
