"""Other programs as simulators. What is said of Windows is emulated."""

import ctypes
import json
import math
import os
import pickle
import select
import shlex
import signal
import subprocess
import sys
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rankselect import InputError
from rankselect._cli import stopping
from rankselect._running.external import Command, CommandError
from rankselect._running.programs import output, pipes, shells

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX commands")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=["posix", "windows"])
def platform(request, monkeypatch):
    """Windows has no sessions and no groups of processes, and can only peek into a pipe."""
    if request.param == "posix":
        return

    def peek(descriptor):
        import fcntl
        import termios

        ready = select.select([descriptor], [], [], 0)[0]
        size = int.from_bytes(fcntl.ioctl(descriptor, termios.FIONREAD, bytes(4)), sys.byteorder)
        if ready and not size:
            raise BrokenPipeError
        return size, 0

    monkeypatch.delattr(os, "killpg")
    monkeypatch.delattr(os, "getsid")
    monkeypatch.delattr(select, "poll")
    monkeypatch.setitem(sys.modules, "_winapi", SimpleNamespace(PeekNamedPipe=peek))
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(get_osfhandle=int))


@pytest.fixture
def script():
    """A shell script as a command, which is stopped after the test."""
    made = []

    def command(text, timeout=20, retries=0):
        Path("model.sh").write_text(text)
        made.append(Command("sh model.sh {design} {seed}", ["design"], timeout, retries))
        return made[-1]

    yield command
    for each in made:
        each.stop()


def once(command):
    return command({"design": "7"}, (11, 0))


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def noted():
    return Path("pids").read_text().split() if Path("pids").exists() else []


def living():
    def lives(pid):
        try:
            return psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    assert noted()
    return list(filter(lives, noted()))


def test_a_time_out_ends_children_and_orphans(script, platform):
    text = """
        sleep 60 & echo $! >> pids
        env -i sleep 60 & echo $! >> pids
        (sleep 60 & echo $! >> pids)
        (setsid sleep 60 & echo $! >> pids)
        wait"""
    with pytest.raises(CommandError, match=r"stopped after 0\.5 s"):
        once(script(text, timeout=0.5))
    wait_until(lambda: not living())


def test_stop_ends_the_runs_of_other_threads_without_retrying(script):
    command = script("(env -i sleep 60 & echo $! >> pids); sleep 60", retries=3)
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(once, command) for _ in range(2)]
        wait_until(lambda: len(noted()) == 2)
        command.stop()
        assert all(isinstance(run.exception(), CommandError) for run in runs)
    wait_until(lambda: not living())
    assert len(noted()) == 2


def test_a_helper_that_holds_stdout_lives_until_the_study_ends(script, platform):
    command = script("sleep 60 & echo $! >> pids; echo $1")
    assert once(command) == 7
    assert living()
    command.stop()
    wait_until(lambda: not living())


@pytest.mark.parametrize(
    "text",
    [
        "(while :; do i=$((i+1)); echo alive $i; sleep 0.01; done) & echo $1; sleep 0.05",
        "(sleep 0.02; echo goodbye) & echo $1",
        "(sleep 0.3; echo $1) & echo launched",
    ],
)
def test_the_number_is_found_beside_a_helper(script, text):
    assert once(script(text)) == 7


def test_a_helpers_numbers_are_not_taken_for_the_programs(script):
    text = "(while :; do echo 99; sleep 0.01; done) & echo $1; sleep 0.05"
    with pytest.raises(CommandError, match="still prints numbers"):
        once(script(text))


def test_only_the_end_of_a_flood_is_kept(script, platform):
    command = script("yes 12345 | head -c 60000000; yes | head -c 9000000 >&2; echo $1")
    tracemalloc.start()
    try:
        assert once(command) == 7
        assert tracemalloc.get_traced_memory()[1] < 10 * pipes.KEPT
    finally:
        tracemalloc.stop()


def test_the_end_of_an_overlong_line_is_no_number(script, monkeypatch):
    monkeypatch.setattr(pipes, "KEPT", 4)
    with pytest.raises(CommandError, match="must be a number"):
        once(script("echo error 1234567"))


@pytest.mark.parametrize("failure", ["exit 3", "echo busy; exit", "sleep 60"])
def test_a_retry_has_the_same_seed(script, failure):
    text = f"echo $2 >> seeds; [ -e tried ] || {{ touch tried; {failure}; }}; echo $1"
    assert once(script(text, timeout=0.5, retries=2)) == 7
    assert Path("seeds").read_text().split() == ["11", "11"]


def test_retries_on_the_command_line(cli):
    Path("model.sh").write_text("[ -e tried ] || { touch tried; exit 3; }; echo $(($1 + $2 % 9))")
    words = ["--run", "sh model.sh {design} {seed}", "--designs", "1,2", "--budget", 6, "--seed", 1]
    retried = cli("select", *words, "--retries", 1)
    assert "Tried 1 failed run again" in retried.stderr
    assert retried.stdout == cli("select", *words).stdout
    Path("model.sh").write_text("echo >> calls; exit 3")
    assert "All 2 attempts failed" in cli("select", *words, "--retries", 1).stderr
    assert Path("calls").read_text() == "\n\n"


def test_a_command_travels_after_it_has_run(script):
    command = script("echo $(($1 + $2))")
    assert once(command) == once(pickle.loads(pickle.dumps(command))) == 18


@pytest.mark.parametrize(("name", "workers"), [("SIGHUP", 2), ("SIGQUIT", 1)])
def test_a_closing_terminal_ends_the_programs(name, workers):
    Path("model.sh").write_text("sleep 60 & echo $! >> pids; wait")
    words = f"select --run 'sh model.sh {{design}}' --designs 1,2 --budget 8 --workers {workers}"
    start = "import signal as s, rankselect._cli.main as m; s.signal(s.%s, s.SIG_DFL); m.main()"
    with subprocess.Popen([sys.executable, "-c", start % name, *shlex.split(words)]) as study:
        wait_until(noted)
        study.send_signal(getattr(signal, name))
        assert study.wait(30) == 130
    wait_until(lambda: not living())


def test_nohup_is_respected():
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        with stopping.stopping_cleanly(None):
            assert signal.getsignal(signal.SIGHUP) is signal.SIG_IGN
    finally:
        signal.signal(signal.SIGHUP, before)


def test_a_closing_console_ends_the_programs(monkeypatch):
    handlers, stops = {}, []
    kernel = SimpleNamespace(SetConsoleCtrlHandler=lambda f, on: handlers.update({on: f}))
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel), raising=False)
    monkeypatch.setattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE, raising=False)
    with stopping.when_console_closes(lambda: stops.append(event)):
        for event in (0, 1, 2, 5, 6):  # Ctrl-C, Ctrl-Break, close, log off, shut down
            assert not handlers[True](event)
    assert stops == [2, 5, 6]
    assert handlers[False] is handlers[True]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("before", ["", "中文 é\r\n", "10%\r"])
@pytest.mark.parametrize("after", ["", "\r\n", "\r\n\r\n\x1a"])
def test_output_as_windows_programs_print_it(encoding, before, after):
    for last in (2.5, {"coût": 3}):
        data = f"{before}{json.dumps(last, ensure_ascii=False)}{after}".encode(encoding)
        assert output.parse(output.decode(data)) == last


def test_output_in_a_code_page_or_in_two_encodings():
    assert output.parse(output.decode('{"coût": 3}\r\n'.encode("cp1252"))) == {"coût": 3}
    for echo in (b"C:\\>model\r\n", b"C:\\>models\r\n"):
        for encoding in ("utf-16", "utf-16-le"):
            assert output.parse(output.decode(echo + "42\r\n".encode(encoding))) == 42


def test_json_may_hold_infinite_and_missing_outputs():
    found = output.parse(
        'log\n{"inf": 1, "a": -Infinity, "b": inf, "c": NaN, "d": null, "e": -nan}'
    )
    assert [found[name] for name in ("inf", "a", "b")] == [1, -math.inf, math.inf]
    assert all(math.isnan(found[name]) for name in "cde")


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(shells, "on_windows", lambda: True)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (r"C:\Users\O'Brien\m.exe {design}", [r"C:\Users\O'Brien\m.exe", "R&D"]),
        (r"\\host\O'Neil\m D'Arcy {design}", [r"\\host\O'Neil\m", "D'Arcy", "R&D"]),
        (r'"C:\My Models\m" /in:"a b\" "{design}"', [r"C:\My Models\m", "/in:a b\\", "R&D"]),
        ('m "" "say ""hi""" \'{design} 2\'', ["m", "", 'say "hi"', "R&D 2"]),
    ],
)
def test_windows_command_lines(windows, line, words):
    assert Command(line, ["design"], 1).words({"design": "R&D"}, 1, 0) == words


def test_windows_quoting(windows):
    command = Command(r'"C:\My Models\m.exe" {design} {seed}', ["design"], 1)
    assert command.replay({"design": "R&D"}, 5, 0) == r'"C:\My Models\m.exe" "R&D" 5'
    with pytest.raises(InputError, match="no closing quotation"):
        Command('m "{design}', ["design"], 1)


@given(st.lists(st.text("ab '\"&é", max_size=6), max_size=4))
def test_a_line_for_windows_splits_into_its_words(words):
    assert shells._split_for_windows(" ".join(map(shells._quote_for_windows, words))) == words


@pytest.mark.parametrize(
    ("line", "refused", "accepted"),
    [
        ("cmd /c m.exe {design}", ["R&D", "R & D", "%PATH%", "a^b", 'a"b'], ["a=1, b=2", "é"]),
        (r'C:\Windows\CMD.EXE /S /C "m {design}"', ["R&D", "a b"], ["-1.5"]),
        (r"C:\O'Brien\run.BAT {design}", ["R&D", "a>b", "a=1", "a,b"], ["old (2)", "O'Brien"]),
        ("run.cmd --name={design}", ["a|b", "!x!"], ["a b"]),
        ("powershell ./m.ps1 {design}", ["R&D", "$x", "a;b", "a b"], ["1.5"]),
        ('pwsh -NoProfile -Command "m {design}"', ["R&D", "(a)"], ["fifo"]),
        ("powershell -File m.ps1 {design}", [], ["R&D"]),
        ("pwsh m.ps1 -c {design}", [], ["R&D"]),
        ('bash.exe -lc "m {design}"', ["R&D"], ["1,5"]),
        ("m.exe --mode cmd --script x.bat {design}", [], ["R&D"]),
    ],
)
def test_no_shell_reads_a_design_as_code(windows, line, refused, accepted):
    command = Command(line, ["design"], 1)
    command.check_safe([{"design": name} for name in accepted])
    for name in refused:
        with pytest.raises(InputError, match="as code"):
            command.check_safe([{"design": name}])
