"""A simulator's failure as an error that names the place and how to replay it."""

import shlex

from rankselect._errors import InputError, SimulationError
from rankselect._running.external import Command
from rankselect._running.task import Failure, Task
from rankselect._select.study import Study


def explain(failure: Failure, study: Study, task: Task) -> Exception:
    place = study._place(failure.design, failure.replication, failure.size)
    lines = [f"{place}: {failure.reason}", f"To replay it: {_replay(failure, study, task)}"]
    if study._journal:
        lines.append(f"The work so far is in {study._journal.path}; the same call resumes it.")
    error = (InputError if failure.bad_output else SimulationError)("\n".join(lines))
    error.__cause__ = failure.error
    if failure.trace and not failure.error:
        error.add_note(f"In the worker:\n{failure.trace}")
    return error


def _replay(failure: Failure, study: Study, task: Task) -> str:
    design, source = study._designs.items[failure.design], task.source
    if isinstance(task.simulate, Command):
        seed = source.seed(failure.design, failure.replication)
        return shlex.join(task.simulate.words(design, seed, failure.replication))
    shown = repr(design)
    if len(shown) > 80 or "<" in shown or "\n" in shown:
        shown = "design"
    name = getattr(task.simulate, "__name__", "")
    position = f"{source.streams.key}, {source.lane(failure.design)}, {failure.replication}"
    arguments = [shown, f"rankselect.stream({position})", *[str(failure.size)] * task.batched]
    return f"{name if name.isidentifier() else 'simulate'}({', '.join(arguments)})"
