"""Times small calls of every function, where the way in costs more than the arithmetic."""

import statistics
from typing import Any

import numpy as np
import spiceypy

import m2eul
from harness import call, faster, heading, race, run, within
from operations import OPERATIONS, arguments, in_cspyce, ours, theirs

IN_CSPYCE = [
    name for name, operation in OPERATIONS.items() if not (operation.relative or operation.peer)
]


def one_row() -> None:
    calls = {name: ours(name, None) for name in OPERATIONS}
    peers = {(name,): theirs(name, None) for name in IN_CSPYCE}
    times = race(calls | peers | {"spiceypy": call(spiceypy.m2eul, *arguments("m2eul", None))})
    heading("One row, against cspyce")
    for name in IN_CSPYCE:
        faster(f"`{name}`", times[name,], times[name], 3 if name == "m2eul" else 1.2)
    eight = [(times[name,], times[name]) for name in IN_CSPYCE[:8]]
    means = map(statistics.geometric_mean, zip(*eight, strict=True))
    faster("The geometric mean of the first eight", *means, 2)
    faster("`m2eul`, against SpiceyPy", times["spiceypy"], times["m2eul"], 30)
    heading("One row, against its nearest relative")
    for name, operation in OPERATIONS.items():
        if operation.relative:
            within(f"`{name}`, `{operation.relative}`", times[operation.relative], times[name], 1.5)


def short_stacks() -> None:
    heading("2, 10 and 100 rows, broadcast or not, against cspyce: the worst of each")
    for name in IN_CSPYCE:
        cases = {f"{rows} rows": arguments(name, rows) for rows in (2, 10, 100)}
        for label, (first, *rest) in list(cases.items()):
            if any(isinstance(x, np.ndarray) for x in rest):
                cases[f"{label}, broadcast"] = [first, *arguments(name, None)[1:]]
        functions = in_cspyce(name, True), getattr(m2eul, name)
        times = race({(k, f): call(f, *x) for k, x in cases.items() for f in functions}, 5)
        pairs = {label: [times[label, f] for f in functions] for label in cases}
        worst = min(pairs, key=lambda label: pairs[label][0] / pairs[label][1])
        faster(f"`{name}`, {worst}", *pairs[worst], 1)


def other_forms() -> None:
    heading("Other forms of a call on 1 or 12 rows, against the plain one: the worst of each")
    pairs: dict[str, list[tuple[float, float, str]]] = {}
    for name in OPERATIONS:
        for rows in (None, 12):
            times = race(_forms(name, rows), 6)
            for form, seconds in times.items():
                pairs.setdefault(form, []).append(
                    (times["plain"], seconds, f"`{name}`, {rows or 1}")
                )
    for form, found in list(pairs.items())[1:]:
        plain, seconds, where = max(found, key=lambda pair: pair[1] / pair[0])
        within(f"{form} ({where})", plain, seconds, 2)


def _forms(name: str, rows: int | None) -> dict[str, Any]:
    function, plain = getattr(m2eul, name), arguments(name, rows)
    names = function.__code__.co_varnames

    def each(kind: type, change: Any) -> Any:
        return call(function, *(change(x) if type(x) is kind else x for x in plain))

    results = function(*plain)
    out = tuple(map(np.array, results if isinstance(results, tuple) else [results]))
    forms = {
        "plain": call(function, *plain),
        "`out=`": call(function, *plain, out=out),
        "float32": each(np.ndarray, lambda x: x.astype("f4")),
        "NumPy integers as axes": each(int, np.int64),
        "Keywords": call(function, **dict(zip(names, plain, strict=False))),
    }
    if rows:
        forms["Two leading axes"] = each(np.ndarray, lambda x: x.reshape(3, 4, *x.shape[1:]))
    if "on_invalid" in names:
        forms['`on_invalid="nan"`'] = call(function, *plain, on_invalid="nan")
    return forms


if __name__ == "__main__":
    run(one_row, short_stacks, other_forms)
