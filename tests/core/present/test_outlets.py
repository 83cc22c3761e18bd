"""Files, pipes, encodings and fonts that fall short must not cost the answer."""

import io
import os
import subprocess
import sys
import warnings
from pathlib import Path

import click
import numpy as np
import pandas as pd
import pytest
from matplotlib import font_manager

import rankselect as rs
from rankselect._cli import command
from rankselect._cli.main import main
from rankselect._present import files, text

NAMES = {"急诊": [1, 3, 2, 2.5], "ふつう": [5, 4, 7, 6], "c": [6, 9, 8, 6.5]}
needs_full_disk = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("runs.csv").write_text("a,b\n1,5\n3,4\n2,7\n")


@needs_full_disk
@pytest.mark.parametrize("lost, kept", [("--pairs", "--report"), ("--report", "--pairs")])
def test_a_failed_write_costs_neither_the_answer_nor_other_files(cli, lost, kept):
    outcome = cli("compare", "runs.csv", lost, "/dev/full", kept, "kept")
    assert (outcome.exit_code, outcome.stdout) == (2, cli("compare", "runs.csv").stdout)
    assert outcome.output.endswith("Error: Cannot write /dev/full: No space left on device.\n")
    assert Path("kept").stat().st_size
    with pytest.raises(rs.InputError, match="No space"):
        files.write_text("/dev/full", "outside a command, the error is at once")


def test_a_closed_pipe_still_leaves_the_report():
    reader, writer = os.pipe()
    os.close(reader)
    words = [sys.executable, "-m", "rankselect", "compare", "runs.csv", "--report", "page.html"]
    done = subprocess.run(words, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert "Error" not in done.stderr
    assert Path("page.html").read_text(encoding="utf-8").endswith("</html>\n")


@pytest.mark.parametrize("options", [{}, {"method": "rank", "paired": True}, {"control": "b"}])
def test_pairs_in_blocks_make_the_same_file(options):
    table = pd.DataFrame(np.random.default_rng(1).normal(size=(9, 4)), columns=["=a", *"bcé"])
    result = rs.compare(table, **options)
    files.write_table("whole.csv", result.pairs)
    files.write_table("blocks.csv", result.pair_blocks())
    assert Path("blocks.csv").read_bytes() == Path("whole.csv").read_bytes()


@pytest.mark.parametrize("locked_for", [1, 99])
def test_a_file_that_windows_has_locked(monkeypatch, locked_for):
    refusals, replace = iter(range(locked_for)), Path.replace

    def locked(draft, target):
        if next(refusals, None) is not None:
            raise PermissionError(13, "Access is denied", str(draft), None, str(target))
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", locked)
    monkeypatch.setattr(files, "_PAUSES", (0, 0))
    with files.failures_held() as failures:
        files.write_text("runs.csv", "new")
    assert [path.read_text() == "new" for path in Path().iterdir()] == [locked_for == 1]
    assert ("open in another program" in "".join(failures)) == (locked_for > 1)


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_a_result_prints_in_a_narrow_encoding(monkeypatch, encoding):
    stdout = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stdout)
    print(rs.compare(NAMES, method="rank", paired=True))
    printed = stdout.buffer.getvalue().decode(encoding)
    assert "a - b" in printed and "chi" in printed and r"\u6025\u8bca" in printed


def test_wide_letters_keep_a_table_aligned():
    table = pd.DataFrame({"d": ["急诊", "abc"], "n": [1, 2]})
    assert text.grid(table).splitlines() == ["d     n", "急诊  1", "abc   2"]


def test_windows_expands_wildcards_in_files_alone(monkeypatch, capsys):
    class Windows:
        name = "nt"

        def __getattr__(self, name):
            return getattr(os, name)

    Path("star.csv").write_text("design,*,x\na,1,9\na,2,8\nb,5,1\nb,7,2\n")
    monkeypatch.setattr(click.core, "os", Windows())
    monkeypatch.setattr(command, "os", Windows())
    monkeypatch.setattr(sys, "argv", ["rankselect", "compare", "st*.csv", "--value", "*", "--json"])
    main(standalone_mode=False)
    assert '"best": "a"' in capsys.readouterr().out


def drawn(ax):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rs.compare(NAMES).plot(ax).figure.savefig(io.BytesIO())
    return [str(warning.message) for warning in caught]


@pytest.fixture
def own_fonts_only(monkeypatch):
    own = [font for font in font_manager.fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)


def test_a_font_is_found_even_if_it_is_newer_than_matplotlibs_list(ax, own_fonts_only):
    if not any("CJK" in path for path in font_manager.findSystemFonts()):
        pytest.skip("needs Noto Sans CJK")
    assert drawn(ax) == []
    assert "急诊" in [label.get_text() for label in ax.get_yticklabels()]


def test_without_a_font_there_is_one_plain_warning(ax, cli, monkeypatch, own_fonts_only):
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    (message,) = drawn(ax)
    assert message.startswith("No installed font")
    pd.DataFrame(NAMES).to_csv("runs.csv", index=False)
    stderr = cli("compare", "runs.csv", "--report", "page.html").stderr
    assert stderr.count(f"Warning: {message}\n") == 1 and "Glyph" not in stderr
