"""What the server settles before it serves: its flags, its port and its limit on open files."""

import errno
import socket
import subprocess
import sys

import pytest
from tornado import netutil

from irs_dash.cli.main import main
from irs_dash.server.access import read_base_url
from irs_dash.server.ports import bind


@pytest.mark.parametrize(
    ("text", "path"),
    [("", "/"), ("/", "/"), ("irs", "/irs/"), ("/user/a%40b.edu/proxy/8866", "/user/a%40b.edu/proxy/8866/")],
)
def test_a_base_url_needs_no_slashes(text, path):
    assert read_base_url(text) == path


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["--base-url", "https://example.edu/irs"], "give only a path"),
        (["--base-url", "/a/../b"], "give only a path"),
        (["--base-url", '/a"b'], "give only a path"),
        (["--allow-host", "https://irs.example.edu"], "no scheme, port or path"),
        (["--allow-host", "*"], "no scheme, port or path"),
        (["--allow-embedding", "*"], "one site with its scheme"),
        (["--allow-embedding", "moodle.example.edu"], "one site with its scheme"),
        (["--allow-embedding", "https://a.edu; script-src *"], "one site with its scheme"),
        (["--ready", "5", "--max-visitors", "4"], "more than --max-visitors 4"),
        (["--hold", "0"], "hold = 0"),
    ],
)
def test_a_wrong_flag_is_refused_with_its_remedy(arguments, remedy, capsys):
    assert main(["--no-browser", *arguments]) == 2
    assert remedy in capsys.readouterr().err


@pytest.mark.parametrize("refusal", [errno.EADDRINUSE, errno.EACCES, 10013])
def test_the_search_for_a_port_goes_past_reserved_ones(refusal, monkeypatch):
    def bind_sockets(port, host):
        if 8866 <= port < 8870:
            raise OSError(refusal, "reserved")
        return [port]

    monkeypatch.setattr(netutil, "bind_sockets", bind_sockets)
    assert bind("127.0.0.1", None) == [8870]
    with pytest.raises(OSError, match="choose another --port"):
        bind("127.0.0.1", 8866)


def test_a_port_in_use_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(OSError, match="another --port"):
        bind("127.0.0.1", taken.getsockname()[1])


def test_a_hard_limit_on_open_files_lowers_the_count_of_visitors():
    command = ["sh", "-c", 'ulimit -n 300 && exec "$0" -m irs_dash --no-browser --port 0', sys.executable]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        lines = [process.stdout.readline() for _ in range(3)]
        process.terminate()
    assert "has room for 9 visitors, not 30" in lines[0]
    assert lines[2].startswith("Up to 9 visitors")
