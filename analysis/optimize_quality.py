"""`optimize` against TPE and `cmaes`: python -m analysis.optimize_quality [RUNS [PEER_RUNS]]

Figures are the mean true gap to the optimum, in percent. The peers spend the whole budget on their
search, with default settings. The intervals and our own time are counted on the same runs.
"""

import sys
import time

import numpy as np
import optuna
from cmaes import CMA

import rankselect as rs
from analysis._study import holds, table, verdict
from analysis.optimize_problems import TUNED, UNTUNED, inventory, stock, stock_means

TARGETS = {
    1000: {"Inventory": 0.25, "Flow line": 0.45, "Network": 3.5, "Peaks": 4.5},
    5000: {"Inventory": 0.08, "Flow line": 0.06, "Network": 0.4, "Peaks": 1.8},
}
SEEDS = {1000: 10, 5000: 20}  # for each of TPE's trials


def tpe(problem, budget, seed):
    """A design that `where` forbids is pruned, and costs nothing."""
    judge = rs.Judge(problem.simulate, maximize=problem.maximize, rng=seed)
    scenarios = judge.scenarios(SEEDS[budget])

    def level(trial, name, factor):
        if factor.kind == "choice":
            return trial.suggest_categorical(name, factor.levels)
        suggest = trial.suggest_float if factor.kind == "real" else trial.suggest_int
        return suggest(name, factor.levels[0], factor.levels[-1])

    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    while judge.spent < budget:
        trial = study.ask()
        design = {name: level(trial, name, f) for name, f in problem.space.factors.items()}
        if problem.space.allows(design):
            study.tell(trial, judge.score([design], scenarios)[0])
        else:
            study.tell(trial, state=optuna.trial.TrialState.PRUNED)
    return study.best_params


def cma(problem, budget, seed):
    """Five replications a design, common within a generation. The answer is its final mean."""
    judge = rs.Judge(problem.simulate, maximize=problem.maximize, rng=seed)
    factors = problem.space.factors

    def level(factor, x):
        if factor.kind == "real":
            return factor.levels[0] + x * (factor.levels[1] - factor.levels[0])
        return factor.levels[min(int(x * len(factor.levels)), len(factor.levels) - 1)]

    def design(point):
        return {n: level(f, x) for (n, f), x in zip(factors.items(), point.clip(0, 1), strict=True)}

    size = len(factors)
    method = CMA(np.full(size, 0.5), 0.25, bounds=np.tile([0.0, 1.0], (size, 1)), seed=seed)
    while judge.spent + 5 * method.population_size <= budget:
        points = []
        while len(points) < method.population_size:
            point = method.ask()
            points += [point] * problem.space.allows(design(point))
        scores = judge.score([design(point) for point in points], 5)
        method.tell(list(zip(points, scores, strict=True)))
    mean = design(method.mean)
    return mean if problem.space.allows(mean) else design(points[scores.argmin()])


def shown(gaps):
    return f"{np.mean(gaps):.3f} ± {np.std(gaps) / max(len(gaps) - 1, 1) ** 0.5:.3f}"


def ours(problem, budget, seed):
    """The result, and the seconds of processor time for a replication, less the simulator's."""
    simulating = 0.0

    def simulate(design, rng):
        nonlocal simulating
        simulating -= time.process_time()
        output = problem.simulate(design, rng)
        simulating += time.process_time()
        return output

    began = time.process_time()
    found = rs.optimize(simulate, problem.space, budget=budget, maximize=problem.maximize, rng=seed)
    return found, (time.process_time() - began - simulating) / found.spent


def rows(runs, peer_runs, intervals):
    for name, make in (TUNED | UNTUNED).items():
        problem = make()
        for budget, targets in TARGETS.items():
            results, seconds = zip(*(ours(problem, budget, s) for s in range(runs)), strict=True)
            gaps = [problem.gap(found.best) for found in results]
            peers = [
                [problem.gap(peer(problem, budget, seed)) for seed in range(peer_runs)]
                for peer in (tpe, cma)
            ]
            bar = targets.get(name) or min(map(np.mean, peers))
            if name != "Flow line":  # its output is a ratio, whose mean is not the throughput
                intervals += [
                    (f.estimate.low <= problem.truth(f.best) <= f.estimate.high, f.provisional)
                    for f in results
                ]
            yield (
                *(name, f"{budget:,}", shown(gaps), *map(shown, peers), targets.get(name, "lead")),
                *(verdict(np.mean(gaps) <= bar), f"{1000 * np.mean(seconds):.2f}"),
            )


def covered(intervals):
    held, provisional = np.array(intervals).T
    for name, some in (("All", held), ("Not provisional", held[~provisional])):
        yield name, len(some), f"{some.mean():.1%}", verdict(holds(some.sum(), len(some), 0.95))


def limited(runs):
    options = {"value": "cost", "subject_to": "short <= 0.05 +- 0.005", "budget": 5000}
    results = [rs.optimize(stock, inventory().space, rng=seed, **options) for seed in range(runs)]
    costs, shares = np.array([stock_means(*f.finalists[0].design.values()) for f in results]).T
    within, dearer = (shares <= 0.055).mean(), 100 * (costs.mean() / stock_means(24, 58)[0] - 1)
    said = np.array([found.feasible for found in results])
    wrong = np.where(shares <= 0.055, said == "no", said == "yes").sum()
    met = verdict(within >= 0.95 and dearer <= 0.5)
    yield f"{within:.0%}", f"{dearer:.2f}%", met, f"{(said == 'yes').mean():.0%}", wrong


def main(runs=100, peer_runs=10):
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    intervals = []
    table(
        f"Mean true gap in percent, with its standard error: {runs} runs, {peer_runs} of each peer",
        ["Problem", "Budget", "optimize", "TPE", "cmaes", "Target", "", "Own ms a replication"],
        rows(runs, peer_runs, intervals),
    )
    table("The winner's 95% interval", ["Results", "Runs", "Held", ""], covered(intervals))
    table(
        f"The inventory with shortages ≤ 0.05 ± 0.005: {runs} runs of 5,000 replications",
        ["Within the tolerance", "Cost above the optimum", "", "Shown to be", "Wrong verdicts"],
        limited(runs),
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
