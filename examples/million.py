"""Factor a million random rotations, and see how fast and how well."""

import timeit

import numpy as np

import m2eul

r = m2eul.q2m(np.random.default_rng(0).normal(size=(1_000_000, 4)))
seconds = min(timeit.repeat(lambda: m2eul.m2eul(r, 3, 1, 3), number=1, repeat=10))
error = abs(m2eul.eul2m(*m2eul.m2eul(r, 3, 1, 3), 3, 1, 3) - r).max()

print(f"{1 / seconds:.0f} million matrices a second on {m2eul.runtime_info()}")
print(f"worst round-trip error {error:.1e}")
