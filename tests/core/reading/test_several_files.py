import click
import pytest
from click.testing import CliRunner

from rankselect import InputError, read
from rankselect._cli.reading import column_options, table_argument
from rankselect._reading.layout.samples import load_samples
from tests.core.reading.helpers import LONG, VALUES, WIDE, labels, notes, values


@pytest.fixture
def both(save):
    def run(first, second, *, pool=False, **columns):
        return load_samples(
            read(save(first, "old.csv"), save(second, "new.csv"), pool=pool), **columns
        )

    return run


def test_a_shared_name_stays_two_designs(both):
    samples = both(LONG, LONG.replace("B", "C"))
    assert samples.names == ("A (old)", "B", "A (new)", "C")
    assert labels(samples) == [[0, 1, 2]] * 4
    assert "--pool" in notes(samples)


def test_pooled_runs_are_further_replications(both):
    samples = both(LONG, LONG.replace(".5", ".6"), pool=True)
    assert values(samples)["A"] == [*VALUES["A"], 10.6, 1200.25, 12]
    assert (labels(samples), samples.notes) == ([[0, 1, 2, 3, 4, 5]] * 2, ())


def test_pooled_instances_stay_the_same_instances(both):
    text = LONG.replace("rep", "instance")
    assert labels(both(text, text.replace(".5", ".6"), pool=True)) == [[0, 1, 2, 0, 1, 2]] * 2


def test_pooling_a_copy_is_pointed_out(both):
    assert "counted twice" in notes(both(LONG, LONG, pool=True))


@pytest.mark.parametrize(
    ("first", "second", "options", "paired"),
    [
        ("1.5\n2.5\n", "3.5\n4.5\n", {}, False),
        ("wait\n1.5\n2.5\n", "delay\n3.5\n4.5\n", {}, False),
        ("rep,wait\n1,1.5\n2,2.5\n", "Wait;REP\n3,5;1\n4,5;2\n", {}, True),
        ("x,z\n1.5,1\n2.5,7\n", "x,z\n3.5,2\n4.5,9\n", {"value": "x"}, False),
    ],
)
def test_a_file_without_a_design_column_is_a_design(both, first, second, options, paired):
    samples = both(first, second, **options)
    assert values(samples) == {"old": [1.5, 2.5], "new": [3.5, 4.5]}
    assert (samples.labels is not None) == paired


def test_wide_files_are_not_paired_with_each_other(both):
    samples = both(WIDE, WIDE.replace("B", "C"))
    assert (samples.names, samples.labels) == (("A (old)", "B", "A (new)", "C"), None)
    assert values(both(WIDE, "B,A\n1,2\n", pool=True))["B"] == [*VALUES["B"], 1]


def test_the_same_columns_in_every_file_may_be_outputs_or_designs(both):
    with pytest.raises(InputError, match="--value"):
        both(WIDE, WIDE)
    assert len(both(WIDE, WIDE, value="*").names) == 4


def test_files_of_one_name_go_by_their_folders(save):
    assert load_samples([save("1\n5\n", "x/out.csv"), save("3\n7\n", "y/out.csv")]).names == (
        "x",
        "y",
    )


def test_an_error_names_the_right_file(both, save):
    with pytest.raises(InputError, match=r"new\.csv, line 3"):
        both(LONG, LONG.replace("1200.25", "oops"))
    with pytest.raises(InputError, match="named twice"):
        read(save(LONG), "./a.csv")


def test_the_command_line_passes_a_table_and_the_columns(save):
    @click.command()
    @table_argument
    @column_options
    def show(data, **columns):
        click.echo(values(load_samples(data, **columns)))

    words = ["-", save("B:3,5\n"), "--separator", ":", "--decimal", ",", "--no-header", "--pool"]
    outcome = CliRunner().invoke(
        show, [*words, "--design", "1"], input="A:1,5\nB:2\n".encode("utf-16")
    )
    assert outcome.output == "{'A': [1.5], 'B': [2.0, 3.5]}\n"
