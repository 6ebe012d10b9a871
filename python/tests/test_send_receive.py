# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import pty
import random
import resource
import select
import signal
import subprocess

import numpy as np
import pytest
from gnuradio import permcode
from gnuradio.permcode import recordings
from gnuradio.permcode.permcode_python import _file_splitter
from link_helpers import burst, noise, random_bytes, wait_until

RAW = ("--sample-rate", "1600")
LINES = ("--packets", "lines")


@pytest.fixture
def sent(run, tmp_path):
    """Sends bytes into a recording, and returns its path."""
    def sent(contents, name, *flags):
        (tmp_path / "in").write_bytes(contents)
        run("send", "in", "-o", name, *flags)
        return tmp_path / name
    return sent


def samples_of(path):
    rate = 1600 if path.suffix == ".cf32" else None
    with recordings.open_recording(path, sample_rate=rate) as source:
        return source.read()


def frames_of(path, count):
    return np.split(samples_of(path), count)


def write(path, *pieces):
    np.concatenate(pieces).astype(np.complex64).tofile(path)


@pytest.mark.parametrize("size", [0, 1, 2000])
def test_a_file_crosses_a_noisy_channel(run, sent, tmp_path, size):
    sent(random_bytes(size), "tx.wav")
    run("channel", "tx.wav", "-o", "rx.wav", "--esn0", 8, "--freq-offset", 237,
        "--clock-ppm", 300)
    out, _ = run("receive", "rx.wav", "-o", "out")
    assert ((tmp_path / "out").read_bytes(), out) == (random_bytes(size), b"")


@pytest.mark.parametrize("name, flags", [
    ("Übung 1.WAV", ()), ("a.flac", ()), ("a.ogg", ()), ("a.sigmf-meta", ()),
    ("a.wav", ("--iq",)), ("a.cs16", RAW), ("a.cs8", RAW), ("a.cu8", RAW),
    ("a.bin", ("--format", "cf32", *RAW)), ("a.wav", ("--baud", "1k")),
    ("a.wav", ("--code", "swap:q=2,n=63,d=9")),
    ("a.wav", ("--code", "partition:M=4,K=3")),
])
def test_a_recording_that_ends_on_its_last_frame_decodes(run, sent, name, flags):
    sent(b"the same either way", name, *flags)
    assert run("receive", name, *flags)[0] == b"the same either way"


@pytest.mark.parametrize("profile, rate", [
    ("robust2", 8000), ("fast2", 8000), ("fast", 8000), ("powerline", 192000)])
def test_profiles_are_recognised(run, sent, profile, rate):
    path = sent(b"hello", "a.wav", "--profile", profile)
    with recordings.open_recording(path) as source:
        assert source.sample_rate == rate
    frame = json.loads(run("receive", "a.wav", "--json")[0].splitlines()[0])
    assert (frame["profile"], frame["outcome"]) == (profile, "delivered")


def test_sigmf_has_an_annotation_for_each_frame(sent):
    path = sent(b"one\ntwo\n", "a.sigmf-meta", *LINES, "--gap", 1)
    length = len(burst(b"one"))
    assert [(note["core:sample_start"], note["core:sample_count"])
            for note in json.loads(path.read_text())["annotations"]] == [
                (0, length), (length + 8000, length)]


def test_repair_frames_stand_in_for_lost_ones(run, sent, tmp_path):
    frames = frames_of(sent(random_bytes(600), "a.cf32", *RAW, "--repair", "50%"), 6)
    write("b.cf32", frames[0], 0 * frames[1], *frames[3:])
    out, err = run("receive", "b.cf32", *RAW)
    assert out == random_bytes(600)
    assert "2 lost frames rebuilt" in err


def test_100_kb_arrive_with_a_twentieth_of_the_frames_wiped_out(run, sent):
    contents, raw = random_bytes(100_000), ("--sample-rate", 1000)
    path = sent(contents, "a.cs8", *raw)
    transmitter = permcode.frame_transmitter(1000)
    parts = _file_splitter(contents, transmitter.max_payload)
    ends = np.cumsum([transmitter.start(parts.payload(n)) for n in range(parts.parts)])
    samples = np.fromfile(path, np.int16)
    assert (len(ends), ends[-1]) == (656, len(samples))
    for frame in random.Random(1).sample(np.split(samples, ends[:-1]), 33):
        frame[:] = 0
    samples.tofile(path)
    out, err = run("receive", path, *raw)
    assert out == contents and "Decoded 623 frames" in err


def test_an_incomplete_file_goes_to_partial_with_its_gaps_named(run, sent, tmp_path):
    contents = random_bytes(600)
    frames = frames_of(sent(contents, "a.cf32", *RAW, "--repair", 0), 4)
    write("b.cf32", frames[0], frames[2])
    (tmp_path / "out").write_text("earlier")
    out, err = run("receive", "b.cf32", *RAW, "-o", "out", "--json", status=1)
    assert (tmp_path / "out").read_text() == "earlier"
    assert (tmp_path / "out.partial").read_bytes() == (
        contents[:150] + bytes(150) + contents[300:450] + bytes(150))
    assert "missing bytes 150-299, 450-599" in err
    *_, file, summary = map(json.loads, out.splitlines())
    assert (file["missing"], summary["complete"]) == ([[150, 300], [450, 600]], False)
    assert run("receive", "b.cf32", *RAW, status=1)[0] == b""


def test_packets_with_gaps_replace_no_file(run, tmp_path):
    whole, cut = (burst(text * 30, sample_rate=1600) for text in (b"a", b"b"))
    write("a.cf32", whole, cut[:len(cut) // 2])
    run("receive", "a.cf32", *RAW, *LINES, "-o", "new", status=1)
    (tmp_path / "old").write_text("earlier")
    assert "old.partial" in run("receive", "a.cf32", *RAW, *LINES, "-o", "old",
                                status=1)[1]
    assert [(tmp_path / name).read_text() for name in ("new", "old", "old.partial")] == [
        "a" * 30 + "\n", "earlier", "a" * 30 + "\n"]


def test_two_files_and_a_repeat_are_told_apart(run, sent, tmp_path):
    first, second = (samples_of(sent(text, "a.cf32", *RAW))
                     for text in (b"first", b"other"))
    write("b.cf32", first, second, first)
    (tmp_path / "out.2").write_text("not ours")
    run("receive", "b.cf32", *RAW, "-o", "out")
    assert {path.name: path.read_bytes() for path in tmp_path.glob("out*")} == {
        "out": b"first", "out.2": b"not ours", "out.3": b"other"}
    assert run("receive", "b.cf32", *RAW, status=1)[0] == b"first"


@pytest.mark.parametrize("text", [
    "grüß\n two \n".encode(), "\ufeffgrüß\r\n\r\n two ".encode(),
    "grüß\r\n two \r\n".encode("utf-16"),
])
def test_lines_are_read_as_people_save_them(run, sent, text):
    sent(text, "a.cf32", *RAW, *LINES)
    assert run("receive", "a.cf32", *RAW, *LINES)[0] == "grüß\n two \n".encode()


def test_kiss_carries_every_byte_and_skips_commands(run, sent):
    data = bytes(range(256)).replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc")
    frames = b"\xc0\0" + data + b"\xc0\xc0\0\xc0"
    sent(b"\xc0\x01\x32\xc0" + frames, "a.cf32", *RAW, "--packets", "kiss")
    out, _ = run("receive", "a.cf32", *RAW, "--packets", "kiss", "-o", "out", "--json")
    assert open("out", "rb").read() == frames
    assert json.loads(out.splitlines()[0])["payload_hex"] == bytes(range(256)).hex()


def test_control_characters_are_escaped_only_on_a_terminal(run, sent):
    line = b"\x1b[2J\xff\xc2\x9b \xc3\xa9\n"
    sent(line, "a.wav", *LINES)
    assert run("receive", "a.wav", *LINES)[0] == line
    screen, terminal = pty.openpty()
    run("receive", "a.wav", *LINES, "-o", os.ttyname(terminal))
    assert os.read(screen, 100) == r"\x1b[2J\xff\x9b é".encode() + b"\r\n"
    os.close(screen)
    os.close(terminal)


@pytest.mark.parametrize("flags, advice", [
    (("--center", 2500), "--center 2500"), (("--baud", 300), "--baud 300"),
    (("--iq",), "--iq"), (("--code", "affine:M=8"), "--code"), (LINES, "--packets lines"),
    (("--code", "uncoded:M=64"), "--code"),
])
def test_when_nothing_arrives_the_missing_flag_is_named(run, sent, tmp_path, flags,
                                                        advice):
    sent(b"hello there", "a.wav", *flags)
    assert advice in run("receive", "a.wav", "-o", "out", status=1)[1].splitlines()[-1]
    assert not list(tmp_path.glob("out*"))


def test_audio_in_an_iq_format_is_not_taken_for_a_mirrored_spectrum(run, sent):
    sent(b"hello", "a.wav")
    run("channel", "a.wav", "-o", "b.cf32", "--esn0", 10)
    _, report = run("receive", "b.cf32", "--sample-rate", "8k", status=1)
    assert report.endswith("\nThere are frames with: --center 1500\n")


@pytest.mark.parametrize("seed", [450, 726])
def test_a_stretch_of_a_frame_that_looks_like_a_head_is_not_reported(run, seed):
    write("a.cf32", burst(random_bytes(180, seed), sample_rate=1600))
    out, _ = run("receive", "a.cf32", *RAW, "--packets", "kiss", "--json")
    assert json.loads(out.splitlines()[-1]) == {
        "event": "summary", "complete": True, "delivered": 1, "failed": 0}


def test_wav_files_joined_by_cat_are_all_read(run, sent, tmp_path):
    parts = [sent(line, "a.wav", *LINES).read_bytes() for line in (b"one", b"two")]
    (tmp_path / "both.wav").write_bytes(b"".join(parts))
    assert run("receive", "both.wav", *LINES)[0] == b"one\ntwo\n"


def test_a_mirrored_spectrum_is_noticed_and_undone(run, sent):
    write("b.cf32", samples_of(sent(b"hello", "a.cf32", *RAW)).conj())
    assert "frames with: --mirror" in run("receive", "b.cf32", *RAW, status=1)[1]
    assert run("receive", "b.cf32", *RAW, "--mirror")[0] == b"hello"

    with recordings.create_recording("b.wav", 8000) as sink:
        sink.write(0.5 * burst(b"hello", center=-1500))
    assert "frames with: --mirror" in run("receive", "b.wav", *LINES, status=1)[1]
    assert run("receive", "b.wav", *LINES, "--mirror")[0] == b"hello\n"


@pytest.mark.parametrize("samples, words", [
    (np.zeros(0), "empty"), (np.zeros(9000), "silent"), (noise(9000), "Nothing but"),
    (np.full(9000, np.nan), "9000 samples as 0"),
], ids=["empty", "silent", "noise", "nan"])
def test_a_recording_without_frames_is_described(run, samples, words):
    write("a.cf32", samples)
    assert words in run("receive", "a.cf32", *RAW, status=1)[1]


def test_a_file_of_a_later_format_is_reported_as_such(run):
    write("a.cf32", burst(b"\2 later", permcode.frame_kind.file_part, sample_rate=1600))
    assert "unknown format version" in run("receive", "a.cf32", *RAW, status=1)[1]


@pytest.mark.parametrize("contents, arguments, words", [
    (b"x", "send missing -o out.wav", "missing: No such file"),
    (b"x", "send in", "one of -o RECORDING, --device and --audio"),
    (b"x", "send in -o in --format wav", "both the input and the output"),
    (b"x", "send in -o out.cf32", "--sample-rate"),
    (b"x", "send in -o out.wav --center 3900 --sample-rate 8k", "8000"),
    (b"x", "send in -o out.wav --center 1500 --code cyclic:M=37", "give --center"),
    (b"x", "send in -o out.wav --code nonsense:M=4", "nonsense"),
    (b"x", "send in -o out.wav --repair 400", "not 400%"),
    (b"x", "send in -o out.ogg --profile powerline", "use .flac or .wav"),
    (b"x", "send in -o out.wav --freq 1M", "needs --device"),
    (b"ok\n" + bytes(5000), "send in -o out.wav --packets lines", "line 2 is longer"),
    (b"\n", "send in -o out.wav --packets lines", "no packet"),
    (b"text", "send in -o out.wav --packets kiss", "4 bytes outside any frame"),
    (b"\xc0\0unfinished", "send in -o out.wav --packets kiss", "cut off"),
    (b"x", "send /dev/zero -o out.wav", "64 MiB"),
    (b"x", "send /dev/zero -o out.wav --packets lines", "line 1 is longer"),
    (b"x", "send /dev/zero -o out.wav --packets kiss", "is not KISS"),
    (b"x", "receive in --format cf32 --sample-rate 8k -o nowhere/out", "nowhere/out"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_bad_usage_is_named_and_changes_nothing(run, tmp_path, contents, arguments,
                                                words):
    (tmp_path / "in").write_bytes(contents)
    (tmp_path / "out.wav").write_text("earlier")
    assert words in run(*arguments.split(), status=2)[1]
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {
        "in": contents, "out.wav": b"earlier"}


@pytest.mark.parametrize("command", ["send /dev/null", "link-test send", "tnc --input -"])
def test_samples_never_go_to_a_terminal(run, monkeypatch, command):
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    assert "garble" in run(*command.split(), "-o", "-", "--format", "wav", status=2)[1]


def test_a_repair_of_one_is_ambiguous(cli):
    assert "1% or 100%" in cli("send", "-", "--repair", 1, status=2).stderr


def test_a_full_disk_is_an_error(run, sent):
    sent(b"hello", "a.wav")
    assert "No space left" in run("receive", "a.wav", "-o", "/dev/full", status=2)[1]


@pytest.mark.parametrize("command", ["send in -o out.wav", "receive a.wav -o out.wav"])
def test_an_output_that_does_not_fit_leaves_the_old_one(sent, tmp_path, command):
    sent(random_bytes(300), "a.wav")
    (tmp_path / "out.wav").write_text("earlier")
    done = subprocess.run(
        ["permcode", *command.split()], capture_output=True, text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200)))
    assert done.returncode == 2 and "out.wav: File too large" in done.stderr
    assert (tmp_path / "out.wav").read_text() == "earlier"
    assert sorted(os.listdir()) == ["a.wav", "in", "out.wav"]


def test_the_commands_work_through_pipes(cli):
    samples = cli("send", "-", "-o", "-", "--format", "wav",
                  stdin=random_bytes(300)).stdout
    assert cli("receive", "-", stdin=samples).stdout == random_bytes(300)


@pytest.mark.parametrize("flags", ["--format wav", "--format cs16 --sample-rate 2k"])
def test_a_line_crosses_a_pipe_without_waiting_for_the_next(flags):
    flags += " --packets lines"
    with subprocess.Popen(f"permcode send - -o - {flags} | permcode receive - {flags}",
                          shell=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          bufsize=0) as process:
        for line in b"first\n", b"the longest".ljust(4095, b".") + b"\n", b"last\n":
            process.stdin.write(line)
            assert select.select([process.stdout], [], [], 120)[0]
            assert process.stdout.readline() == line


@pytest.mark.parametrize("rest, status, out", [
    ("a.wav 2>&-", 0, b"hello"), ("a.wav -o out >&-", 0, b""), ("a.wav >&-", 2, b""),
    ("- <&-", 2, b"")])
def test_a_closed_standard_stream_matters_only_for_data(sent, rest, status, out):
    sent(b"hello", "a.wav")
    done = subprocess.run("permcode receive " + rest, shell=True, capture_output=True)
    assert (done.returncode, done.stdout) == (status, out)
    assert (b"Bad file descriptor" in done.stderr) == (status == 2)


def test_a_closed_pipe_ends_quietly(tmp_path):
    (tmp_path / "in").write_bytes(bytes(5000))
    with subprocess.Popen("permcode send in -o - --format wav".split(), cwd=tmp_path,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.read(100)
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 128 + signal.SIGPIPE)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_keeps_the_old_output_and_what_had_arrived(tmp_path, stop):
    (tmp_path / "out").write_text("earlier")
    command = "permcode receive - --format cf32 --sample-rate 8k --packets lines -o out"
    with subprocess.Popen(command.split(), cwd=tmp_path, stdin=subprocess.PIPE,
                          stderr=subprocess.PIPE) as process:
        # A pipe holds little, so the packet is out by the time that this is written.
        process.stdin.write(burst(b"heard").tobytes() + noise(100_000, 0.01).tobytes())
        process.stdin.flush()
        process.send_signal(stop)
        wait_until(lambda: process.poll() is not None)
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == 128 + signal.SIGINT
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "out": "earlier", "out.partial": "heard\n"}


def test_link_test_counts_and_lists_the_lost_packets(run, tmp_path):
    run("link-test", "send", "-o", "a.cf32", *RAW, "--count", 5, "--gap", 0)
    assert b"5 of 5 packets" in run("link-test", "receive", "a.cf32", *RAW)[0]
    frames = frames_of(tmp_path / "a.cf32", 5)
    write("b.cf32", frames[1], frames[3])
    out, _ = run("link-test", "receive", "b.cf32", *RAW, "--csv", "table.csv", status=1)
    assert b"2 of 5 packets (40.0%)" in out
    assert [row.split(",")[:2]
            for row in (tmp_path / "table.csv").read_text().split()] == [
        ["number", "outcome"], ["1", "lost"], ["2", "delivered"], ["3", "lost"],
        ["4", "delivered"], ["5", "lost"]]
