"""The path through pandas must give what the careful path gives."""

import numpy as np
import pytest

from rankselect import InputError, read
from rankselect._reading import limits
from rankselect._reading.formats import delimited, grid

VALUES = np.random.default_rng(1).normal(size=120).tolist()
ROWS = [f"{'007' if i % 2 else 'NA'},{i // 2},{value!r}" for i, value in enumerate(VALUES)]


def outcome(path):
    try:
        table = read(path)
        places = [table.place(row) for row in range(len(table))]
        labels = [(c.tolist(), names) for c, names in map(table.labels, [["design"], ["rep"]])]
        return labels, repr(table.numbers("x").tolist()), places, table.notes
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("style", [",.", ";,", "\t.", " ."])
@pytest.mark.parametrize(
    ("late_row", "fast"),
    [
        ("NA,99,1.5", True),
        ("", True),
        (" NA ,99,NA", None),
        ("NA,99,inf", True),
        ("Mean,NA,5", True),
        ("NA,99", None),
        ("NA,99,1.5,", True),
        ("NA,99,1.5,7", False),
        ("NA,99,1.5,7,8", False),
        ("NA,99,oops", False),
        ("NA,99,1_0", False),
        ('NA,99,"1@234"', False),
        ("design,rep,x", False),
        ("# note", False),
        ('"two\nlines",99,1.5', False),
        ('"open,99,1.5', False),
    ],
)
def test_both_paths_agree(save, monkeypatch, style, late_row, fast):
    text = "\n".join(["A title", "design,rep,x", *ROWS[:110], late_row, *ROWS[110:]])
    other = "," if style[1] == "." else "."
    path = save(text.translate(str.maketrans(",.@", style + other)))
    monkeypatch.setattr(grid, "_HEAD_ROWS", 100)
    careful, results, read_fast = outcome(path), [], delimited._read_fast
    monkeypatch.setattr(delimited, "LARGE", 0)
    monkeypatch.setattr(
        delimited, "_read_fast", lambda *a: results.append(read_fast(*a)) or results[0]
    )
    assert outcome(path) == careful
    assert fast is None or (results[0] is not None) == fast


def test_batches_join_up(save, monkeypatch):
    monkeypatch.setattr(grid, "_BATCH_CELLS", 1)
    table = read(save("\n".join(["design,rep,x", *ROWS])))
    assert table.numbers("x").tolist() == VALUES
    assert table.labels(["design"])[0].tolist() == [0, 1] * 60


@pytest.mark.parametrize("large", [0, 10**9])
def test_too_many_cells_are_refused(save, monkeypatch, large):
    monkeypatch.setattr(limits, "CELLS", 300)
    monkeypatch.setattr(delimited, "LARGE", large)
    with pytest.raises(InputError, match="the limit is 300 cells"):
        read(save("\n".join(ROWS)))
