"""Channel files on the command line, and our own results read back as channels."""

import json

import numpy as np
import pytest

import irs_dash as irs
from irs_dash.cli.main import main
from irs_dash.files.results import solutions_file
from tests.files.channels.samples import assert_reads
from tests.files.channels.test_layouts import DOWNLINK, HD, HR, LINKS, G

FILES = ["--channels", "G.npy", "--channels", "Hr.npy", "--channels", "Hd.npy"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, hop in {"G": G, "Hr": HR, "Hd": HD}.items():
        np.save(name, hop)
    return lambda *words: (main(words), *capsys.readouterr())


def test_three_files_set_the_antennas_and_a_saved_scenario_keeps_the_layout(run):
    _, out, said = run("solve", *FILES, "--layout", DOWNLINK, "--antennas", "3", "--json", "--out", "a.json")
    saved, expected = json.loads(out), irs.solve(irs.Scenario(n=8, antennas=3), channel=LINKS[0, :, :3])
    assert "15 links of 8 elements and 4 antennas" in said
    assert saved["source"] == {"channels": "G.npy/Hr.npy/Hd.npy", "layout": DOWNLINK, "draw": 1}
    assert saved["solutions"][0]["ee"] == pytest.approx(expected.ee, 1e-9)
    assert (
        json.loads(run("solve", *FILES[2:], *FILES[:2], "--scenario", "a.json", "--json")[1])["solutions"]
        == saved["solutions"]
    )
    assert json.loads(run("solve", *FILES, "--layout", DOWNLINK, "--json")[1])["scenario"]["antennas"] == 4


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (FILES, "The sizes fit"),
        ([*FILES, *FILES[:2]], "'G.npy' is given twice"),
        ([*FILES, "--layout", DOWNLINK, "--antennas", "5"], "only 4 antennas"),
        (
            [*FILES, "--layout", DOWNLINK.replace("antenna", "0"), "--antennas", "2"],
            "role antenna in --layout",
        ),
        (["--layout", DOWNLINK], "add --channels"),
        (["--channels", "mine.csv", *FILES, "--out", "mine.csv"], "would overwrite"),
    ],
)
def test_refusals(run, tmp_path, words, message):
    (tmp_path / "mine.csv").write_text("1e-5\n1e-7\n")
    status, _, said = run("solve", *words)
    assert status == 2
    assert message in said


@pytest.mark.parametrize("suffix", [".csv", ".mat"])
@pytest.mark.parametrize("methods", [["exact"], ["exact", "bnb", "ao"]], ids=len)
@pytest.mark.parametrize(("n", "antennas"), [(6, 1), (6, 3), (1, 2)])
def test_our_own_results_read_back_as_their_channel(suffix, methods, n, antennas):
    scenario = irs.Scenario(n=n, antennas=antennas)
    data = solutions_file([irs.solve(scenario, method) for method in methods], suffix, {})
    assert assert_reads(data, irs.draw_channels(scenario)).warnings == ()


def test_a_configuration_without_the_direct_channel_warns():
    text = (
        "# irs-dash 1.0.0 v=1&n=2\nscheme,element,active,phase_rad,h_re,h_im,feasible,power_w\n"
        "exact,1,1,0.5,1e-7,2e-7,1,0.4\nexact,2,0,0,3e-7,-1e-7,1,0.4\n"
    )
    expected = [0, 1e-7 + 2e-7j, 3e-7 - 1e-7j]
    (warning,) = assert_reads(text, expected).warnings
    assert "without the direct channel" in warning
    assert assert_reads(text, expected, direct="none").warnings == ()
