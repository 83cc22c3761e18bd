"""A repair depot: how many fitters, how fast should they work, and which job comes next?"""

import heapq

JOBS = 100


def simulate(design, rng):
    """The cost of an hour, and a job's mean stay in minutes."""
    arrivals = rng.exponential(6, JOBS).cumsum().tolist()
    work = (rng.exponential(20, JOBS) / design["speed"]).tolist()
    free, waiting, arrived, stay = [0.0] * design["fitters"], [], 0, 0.0
    for _ in range(JOBS):
        now = heapq.heappop(free)
        while arrived < JOBS and (arrivals[arrived] <= now or not waiting):
            rank = work[arrived] if design["rule"] == "shortest" else arrived
            heapq.heappush(waiting, (rank, arrived))
            arrived += 1
        job = heapq.heappop(waiting)[1]
        done = max(now, arrivals[job]) + work[job]
        heapq.heappush(free, done)
        stay += done - arrivals[job]
    return {"cost": design["fitters"] * (20 + 10 * design["speed"] ** 2), "stay": stay / JOBS}
