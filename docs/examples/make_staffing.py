"""Write staffing.csv: 20 days of a made-up clinic under each of 12 staffings."""

import itertools
from pathlib import Path

import numpy as np

rng = np.random.default_rng(1)
demand = rng.normal(1, 0.05, 20)  # the same days for every staffing
lines = ["nurses,rooms,triage,replication,cost,stay,use"]
for nurses, rooms, triage in itertools.product((2, 3, 4), (3, 4), ("fifo", "urgent")):
    cost = 400 * nurses + 150 * rooms + 30 * (triage == "urgent")
    stays = 50 + demand * 600 / (nurses * rooms) + rng.normal(0, 4, 20)
    for day, (stay, use) in enumerate(zip(stays, 1.8 * demand / nurses, strict=True), 1):
        lines.append(f"{nurses},{rooms},{triage},{day},{cost},{stay:.1f},{use:.3f}")
Path(__file__).with_name("staffing.csv").write_text("\n".join(lines) + "\n")
