"""Small shops for the tests."""

from pathlib import Path

import pandas as pd

from rankselect_solvers import jobshop

JOINERY = Path(__file__).with_name("format1.toml")
JOINERY_STATE = Path(__file__).with_name("format1.json")


def exponential(mean):
    return {"distribution": "exponential", "mean": mean}


def uniform(low, high):
    return {"distribution": "uniform", "low": low, "high": high}


def route(*steps):
    return [{"group": group, "time": time} for group, time in steps]


def station(release, time, **group):
    """The keys of one product on one group."""
    product = {"release": release, "route": route(("m", time))}
    return {"groups": {"m": group}, "products": {"p": product}}


def everything():
    """Every feature at once, with times so random that no two events coincide."""
    wear = {"up": {"distribution": "weibull", "mean": 12, "sd": 6}, "repair": uniform(0.2, 1)}
    groups = {
        "a": {
            "machines": 3,
            "breakdown": wear,
            "maintenance": {"every": 10, "duration": uniform(0.2, 0.6)},
            "setup": {"x": {"y": uniform(0.1, 0.3), "z": 0.05}, "y": {"x": 0.1}},
        },
        "b": {"machines": 2, "setup": exponential(0.1)},
        "c": {"breakdown": {"up": exponential(8), "repair": exponential(0.5)}},
    }
    lognormal = {"distribution": "lognormal", "mean": 0.5, "sd": 0.3}
    products = {
        "x": {
            "release": exponential(1.2),
            "due": 4,
            "weight": 2,
            "route": route(("a", lognormal), ("b", uniform(0.3, 0.5)), ("a", exponential(0.45))),
        },
        "y": {
            "release": uniform(0.5, 1.5),
            "due": 2,
            "route": route(("c", exponential(0.4)), ("a", uniform(0.4, 0.8)), ("b", lognormal)),
        },
        "z": {
            "release": exponential(1.5),
            "due": 3,
            "route": route(("b", exponential(0.6)), ("c", lognormal), ("a", exponential(0.3))),
        },
    }
    return jobshop.load({"groups": groups, "products": products})


def static(folder, rows):
    """An OR-Library file of rows of (machine, time)."""
    lines = [" ".join(f"{machine} {time}" for machine, time in row) for row in rows]
    path = folder / "instance.txt"
    path.write_text("\n".join([f"{len(rows)} {len(rows[0])}", *lines]))
    return path


def book(jobs, **options):
    """An order book of jobs that are each a release and a route of (machine, time)."""
    rows = [
        (job, step, machine, time, ready)
        for job, (ready, steps) in enumerate(jobs, 1)
        for step, (machine, time) in enumerate(steps)
    ]
    table = pd.DataFrame(rows, columns=["job", "step", "machine", "time", "release"])
    return jobshop.load(table, **options)


def naive_ends(jobs, machines, schedule):
    """Each job's end when every machine keeps to its order, or None if they deadlock."""
    queues = {machine: list(order) for machine, order in zip(machines, schedule, strict=True)}
    left, ends = [list(steps) for _, steps in jobs], [ready for ready, _ in jobs]
    free = dict.fromkeys(machines, 0)
    while any(left):
        able = [j for j, steps in enumerate(left) if steps and queues[steps[0][0]][0] == j + 1]
        if not able:
            return None
        machine, time = left[able[0]].pop(0)
        queues[machine].pop(0)
        ends[able[0]] = free[machine] = max(ends[able[0]], free[machine]) + time
    return ends
