"""Long names cut short, so that what tells them apart is kept."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

_PIECE = re.compile(r"\d[\d.]{0,11}|[^\W\d_]{1,12}|.")


def shortened(names: Sequence[str], width: int) -> list[str]:
    """The names in at most `width` characters. Those that differed still do."""
    if all(len(name) <= width for name in names):
        return list(names)
    pieces = {name: _PIECE.findall(name) for name in names}
    forks = _forks(pieces)
    short = {
        name: name if len(name) <= width else _around(own, forks[name], width)
        for name, own in pieces.items()
    }
    uses = Counter(short.values())
    for place, (name, text) in enumerate(short.items(), 1):
        if uses[text] > 1 and text != name:  # they differ in more places than there is room for
            mark = f"…#{place}"
            short[name] = text[: width - len(mark)].rstrip("…") + mark
    return [short[name] for name in names]


def _forks(pieces: dict[str, list[str]]) -> dict[str, list[int]]:
    """The places at which each name parts from others that began like it."""
    forks: dict[str, list[int]] = {name: [] for name in pieces}
    groups = [(list(pieces), 0)]
    while groups:
        group, place = groups.pop()
        branches = defaultdict(list)
        for name in group:
            branches["".join(pieces[name][place : place + 1])].append(name)
        if len(branches) > 1:
            for name in group:
                forks[name].append(min(place, len(pieces[name]) - 1))
        groups += [(branch, place + 1) for branch in branches.values() if len(branch) > 1]
    return forks


def _around(pieces: list[str], forks: list[int], width: int) -> str:
    """The pieces at the forks, and then those nearest to a fork or to either end."""
    ends = [0, len(pieces) - 1]

    def urgency(place: int) -> float:
        return min([*(abs(place - at) for at in forks), *(abs(place - at) + 0.5 for at in ends)])

    kept: list[int] = []
    text = pieces[0][: width - 1] + "…"
    for place in sorted(range(len(pieces)), key=urgency):
        kept = sorted([*kept, place])
        steps = zip([-1, *kept], kept, strict=False)
        longer = "".join("…" * (now > before + 1) + pieces[now] for before, now in steps)
        longer += "…" * (kept[-1] < ends[1])
        if len(longer) > width:
            break
        text = longer
    return text
