"""Write src/simd/coefficients.rs to standard output.

Each polynomial interpolates at Chebyshev nodes in 60-digit arithmetic, which comes
within a small factor of the minimax error.
"""

from collections.abc import Callable, Iterable

import mpmath as mp

mp.mp.dps = 60
EXACT_BITS = 27  # Times a quadrant count of 26 bits, a part still fits in 53.


def fit(f: Callable[[mp.mpf], mp.mpf], limit: mp.mpf, terms: int) -> list[mp.mpf]:
    """Return P, lowest power first, with P(x^2) close to f(x) for |x| <= limit."""
    highest_first = mp.chebyfit(lambda z: f(mp.sqrt(z)), [0, limit**2], terms)
    return list(reversed(highest_first))


def split(value: mp.mpf, parts: int) -> list[mp.mpf]:
    """Return floats that sum to value, all but the last of EXACT_BITS bits."""
    if parts == 1:
        return [value]
    with mp.workprec(EXACT_BITS):
        head = +value
    return [head, *split(value - head, parts - 1)]


def emit(name: str, doc: str, values: Iterable[mp.mpf]) -> None:
    """Print one Rust constant."""
    lines = [f"    {float(value)!r},\n" for value in values]
    print(f"\n/// {doc}\npub(super) const {name}: [f64; {len(lines)}] = [")
    print(*lines, "];", sep="")


if __name__ == "__main__":
    print("//! Written by `scripts/fit_coefficients.py`. Lowest power first.")
    emit(
        "ATAN",
        "atan x = x + x³ P(x²) for |x| ≤ tan(π/8).",
        fit(lambda x: (mp.atan(x) - x) / x**3, mp.tan(mp.pi / 8), 11),
    )
    emit(
        "SIN",
        "sin x = x + x³ P(x²) for |x| ≤ π/4.",
        fit(lambda x: (mp.sin(x) - x) / x**3, mp.pi / 4, 6),
    )
    emit(
        "COS",
        "cos x = 1 + x² P(x²) for |x| ≤ π/4.",
        fit(lambda x: (mp.cos(x) - 1) / x**2, mp.pi / 4, 7),
    )
    emit(
        "HALF_PI",
        f"π/2 as a sum. All parts but the last have {EXACT_BITS} bits.",
        split(mp.pi / 2, 4),
    )
