"""Times `A = B + 0.5 * C` in Chapel and in NumPy by turns. Fails unless Chapel is 1.5 times as fast."""

import statistics
import sys
import time
from collections.abc import Callable

import numpy as np

import chplvm

SIZE = 10_000_000
ROUNDS = 25
WANTED_SPEEDUP = 1.5
CALLS = 100_000

SOURCE = """
proc triad(ref A: [] real, B: [] real, C: [] real) { A = B + 0.5 * C; }
proc fresh(B: [] real, C: [] real) { const A = B + 0.5 * C; return A; }
proc add(a: int, b: int) do return a + b;
"""


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main() -> int:
    m = chplvm.load(SOURCE)
    random = np.random.default_rng(1)
    a, b, c = np.zeros(SIZE), random.random(SIZE), random.random(SIZE)
    m.triad(a, b, c)
    if not np.array_equal(a, b + 0.5 * c) or not np.array_equal(a, m.fresh(b, c)):
        sys.exit("Chapel and NumPy disagree")

    contenders: dict[str, Callable[[], object]] = {
        "Chapel, into A": lambda: m.triad(a, b, c),
        "Chapel, new array": lambda: m.fresh(b, c),
        "NumPy, new array": lambda: b + 0.5 * c,
        "NumPy, with out=A": lambda: np.add(b, np.multiply(c, 0.5, out=a), out=a),
    }
    rounds = [{name: seconds(work) for name, work in contenders.items()} for _ in range(ROUNDS)]
    medians = {name: statistics.median(times[name] for times in rounds) for name in contenders}
    speedups = {name: medians["NumPy, new array"] / median for name, median in medians.items()}
    for name, median in medians.items():
        print(f"{name:<20}{median * 1e3:8.2f} ms{speedups[name]:8.2f}x")
    add = m.add
    print(f"{'A call of add':<20}{seconds(lambda: [add(i, 1) for i in range(CALLS)]) / CALLS * 1e6:8.2f} us")
    return int(speedups["Chapel, into A"] < WANTED_SPEEDUP)


if __name__ == "__main__":
    sys.exit(main())
