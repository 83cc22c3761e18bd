"""What 8 workers gain in `optimize`, on a simulator that sleeps: about 20 s for each case.

One worker's time is taken as the sum of the sleeps, which leaves out its own overhead and so
understates the gain. Starting the workers is counted against them.
"""

import time

import rankselect as rs
from analysis._study import table, timed, verdict

SLEEP = 0.2


def slow(design, rng):
    time.sleep(SLEEP)
    return sum((level - rng.normal(3)) ** 2 for level in design.values())


CASES = {
    "3 mixed factors": rs.space(a=range(20), b=range(20), c=(0, 10)),
    "10 real factors": rs.space(**dict.fromkeys("abcdefghij", (0, 10))),
    "12 designs": rs.space(a=range(12)),
}


def row(name, space):
    found, seconds = timed(lambda: rs.optimize(slow, space, budget=600, workers=8, rng=1))
    gain = found.spent * SLEEP / seconds
    return name, f"{seconds:.1f}", f"{gain:.1f}×", verdict(gain >= 6)


if __name__ == "__main__":
    table(
        f"600 replications of {SLEEP} s on 8 workers",
        ["Space", "Seconds", "Gain", "6× or more"],
        (row(*case) for case in CASES.items()),
    )
