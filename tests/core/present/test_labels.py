import itertools

import numpy as np
import pytest
from matplotlib.figure import Figure

import rankselect as rs
from rankselect._present import labels, style, text


def grid(**factors):
    return [dict(zip(factors, row, strict=True)) for row in itertools.product(*factors.values())]


def test_names_that_differ_still_do_when_cut():
    rng = np.random.default_rng(0)
    words = ["a" * 30, "scenario", "_", " ", "1", "2", "10", "0.5", "=", "…", "急诊"]
    for _ in range(200):
        stem, width = rng.choice(words, 25), int(rng.integers(12, 60))
        names = [
            "".join(np.where(rng.random(25) < 0.1, rng.choice(words, 25), stem)) for _ in range(12)
        ]
        short = text.apart(names, width=width)
        assert len(set(short)) == len(set(names)) == len(set(zip(names, short, strict=True)))
        assert max(map(len, short)) <= width


def test_a_cut_keeps_the_words_that_differ():
    names = [f"{'north wing ' * 5}{rule} queue{' at night' * 5}" for rule in ("fifo", "priority")]
    first, second = text.apart(names, width=36)
    assert "fifo" in first and "priority" in second


@pytest.mark.parametrize(
    "designs",
    [
        grid(n_triage=(1, 2), n_reg=(1, 2), n_exam=(3, 4, 5), n_cubicles_1=(2, 3)),
        grid(**{f"the number of servers at station {i}": (1, 2) for i in range(4)}),
        grid(**{f"x{i}": (0.123456, 0.2) if i % 10 == 5 else (1000,) for i in range(30)}),
        [f"{'a very long name ' * 4}{i}{' and its $end$' * 4}" for i in range(20)],
    ],
)
def test_rows_are_told_apart_and_nothing_leaves_the_figure(designs):
    result = rs.select(lambda d, rng: rng.normal(), designs, budget=20 * len(designs), rng=1)
    ax = result.plot(style.own_axes(Figure()))
    ax.set_title("A title that goes on " * 6, wrap=ax.title.get_wrap())
    ax.figure.draw_without_rendering()
    ticks = ax.get_yticklabels()
    assert len({tick.get_text() for tick in ticks}) == len(designs)
    boxes = [each.get_window_extent() for each in [*ticks, *ax.texts, ax.title, ax.xaxis.label]]
    assert all(ax.figure.bbox.padded(1).count_contains(box.corners()) == 4 for box in boxes)
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_factors_are_named_once_and_a_users_figure_keeps_its_size():
    ax = Figure(figsize=(5, 2)).add_subplot()
    labels.name_rows(ax, [f"beds={n}, rule=fifo" for n in range(20)])
    assert [head.get_text() for head in ax.texts] == ["beds", "rule"]
    assert ax.get_yticklabels()[3].get_text().split() == ["3", "fifo"]
    assert ax.figure.get_figheight() == 2
