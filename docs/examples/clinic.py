"""A walk-in clinic in SimPy: patients see a nurse and then a doctor. How should it be staffed?

A design is a dict of nurses, doctors and rule: "fifo", or "short" to see short visits first.
"""

import numpy as np
import simpy

BETWEEN_ARRIVALS = 6  # minutes, on average
TRIAGE, VISIT = 9, 18  # minutes, on average
NURSE, DOCTOR = 30, 80  # the cost of an hour
WARM_UP = 50  # patients


def stays(design, rng, patients):
    """Each patient's minutes in the clinic, in order of arrival. It opens empty."""
    # Drawing everything first gives every design the same patients.
    arrivals = rng.exponential(BETWEEN_ARRIVALS, patients).cumsum()
    triages, visits = rng.gamma(4, TRIAGE / 4, patients), rng.gamma(2, VISIT / 2, patients)
    env = simpy.Environment()
    nurses = simpy.Resource(env, design["nurses"])
    doctors = simpy.PriorityResource(env, design["doctors"])
    left = np.zeros(patients)

    def patient(number):
        yield env.timeout(arrivals[number])
        with nurses.request() as turn:
            yield turn
            yield env.timeout(triages[number])
        with doctors.request(visits[number] if design["rule"] == "short" else 0) as turn:
            yield turn
            yield env.timeout(visits[number])
        left[number] = env.now

    for number in range(patients):
        env.process(patient(number))
    env.run()
    return left - arrivals


def simulate(design, rng):
    """A day's 240 patients, after the warm-up."""
    minutes = stays(design, rng, WARM_UP + 240)[WARM_UP:]
    return {
        "cost": NURSE * design["nurses"] + DOCTOR * design["doctors"],
        "stay": minutes.mean(),
        "late": (minutes > 60).mean(),
        "longest": minutes.max(),
    }
