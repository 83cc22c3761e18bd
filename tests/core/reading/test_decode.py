import gzip

import pytest

from rankselect import InputError
from rankselect._reading import limits
from rankselect._reading.formats.decode import read_text
from tests.core.reading.helpers import notes

TEXT = "name,cost €\nCafé,1\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_any_usual_encoding_and_line_end(save, encoding, end):
    assert read_text(save(TEXT.replace("\n", end).encode(encoding))) == TEXT


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(TEXT.encode(), mtime=0),
        TEXT.encode() + b"\x1a",
        TEXT.encode() + b"\0" * 9,
        TEXT.replace("é", "é\0").encode(),
        TEXT.replace("\nC", "\n\ufeffC").encode(),
    ],
)
def test_packing_and_padding_are_undone(save, content):
    assert read_text(save(content)) == TEXT


def test_one_stray_byte_does_not_spoil_the_rest(save):
    assert read_text(save("Café Zoë ".encode() + "né".encode("cp1252"))) == "Café Zoë né"


def test_a_code_page_is_a_noted_guess_unless_named(load):
    content = "Б,Г\n1.5,2.5\n3.5,1.5\n".encode("cp1251")
    assert "--encoding" in notes(load(content))
    named = load(content, encoding="cp1251")
    assert (named.names, named.notes) == (("Б", "Г"), ())


@pytest.mark.parametrize(
    ("content", "encoding", "message"),
    [
        (b"a\nb\n\xff", "utf-8", "line 3 is not utf-8"),
        (b"a", "klingon", "no encoding 'klingon'"),
        (b"PAR1....", None, "Parquet"),
        (b"some text \0\0 more text and more", None, "NUL"),
        (gzip.compress(b"abc" * 99, mtime=0)[:-9], None, "damaged gzip"),
    ],
)
def test_what_is_not_text_is_refused(save, content, encoding, message):
    with pytest.raises(InputError, match=message):
        read_text(save(content), encoding=encoding)


def test_a_missing_file_gets_a_suggestion_and_a_folder_advice(save):
    save("1", "results.csv")
    with pytest.raises(InputError, match=r"Did you mean 'results\.csv'"):
        read_text("result.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_text(".")


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_size_limit_holds_for_packed_files_too(save, monkeypatch, pack):
    monkeypatch.setattr(limits, "FILE_BYTES", 500)
    with pytest.raises(InputError, match="the limit"):
        read_text(save(pack(b"1\n" * 1000)))
