"""The server is only ever started on loopback, with every other connection blocked and recorded."""

import http.client
import os
import socket
import sys
import time
from urllib.parse import urlsplit

import pytest
import requests
from streamlit import net_util
from streamlit.testing.v1.util import patch_config_options
from streamlit.web import bootstrap

from pages.widgets.network import accepts, forbid_address_lookups
from tests.browser.driver import dashboard
from tests.browser.session import Session

GUARDED = """
import sys
def guard(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo", "socket.sendto"):
        target = arguments[0] if event == "socket.getaddrinfo" else arguments[1][0]
        if target not in ("127.0.0.1", "localhost"):
            print(target, file=open(LOG, "a"), flush=True)
            raise OSError("blocked")
sys.addaudithook(guard)
from tailcore.cli.main import main
main()
"""
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "dGFpbGNvcmUgdGVzdCBrZQ==",
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    log = tmp_path_factory.mktemp("server") / "outside"
    command = sys.executable, "-c", f"LOG = {str(log)!r}{GUARDED}", "--no-browser", "--port"
    direct = {key: value for key, value in os.environ.items() if not key.lower().endswith("_proxy")}
    with dashboard(command, env=direct) as (url, _):
        yield url, log


def answer(url, path, **headers):
    connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=30)
    try:
        connection.request("GET", path, headers=headers)
        response = connection.getresponse()
        return response.status, response.read().decode() if response.status == 200 else ""
    finally:
        connection.close()


def test_a_foreign_host_is_refused_and_nothing_is_looked_up(server):
    url, log = server
    for host, page, stream in [("localhost:1", 200, 101), ("site.example", 403, 403)]:
        assert answer(url, "/", Host=host)[0] == page
        assert answer(url, "/_stcore/stream", Host=host, Origin=f"http://{host}", **UPGRADE)[0] == stream
    assert answer(url, "/_stcore/stream", Origin="http://site.example", **UPGRADE)[0] == 403
    assert not log.exists()


def test_streamlits_copy_of_an_upload_is_freed(server):
    url, _ = server
    with Session(url) as session:
        session.run("block-maxima")
        assert b"10 rows used" in session.upload("a.csv", b"x\n" + b"".join(b"%d\n" % i**2 for i in range(10)))
        time.sleep(0.1)
        status, metrics = answer(url, "/_stcore/metrics?families=cache_memory_bytes")
    held = [line for line in metrics.splitlines() if "UploadedFileManager" in line and not line.endswith(" 0")]
    assert (status, held) == (200, [])


def test_listening_on_every_address_looks_none_up(monkeypatch, capsys):
    asked = []
    monkeypatch.setattr(requests, "get", lambda url, **options: asked.append(url))
    monkeypatch.setattr(socket.socket, "connect", lambda self, address: asked.append(address))
    for name in ("get_external_ip", "get_internal_ip", "_internal_ip"):
        monkeypatch.setattr(net_util, name, getattr(net_util, name))  # so that they are put back
    forbid_address_lookups()
    with patch_config_options({"server.address": "0.0.0.0", "server.headless": True}):
        bootstrap._print_url(False)
    assert asked == []
    assert socket.gethostname() in capsys.readouterr().out


@pytest.mark.parametrize(
    ("host", "address", "allowed", "expected"),
    [
        ("[::1]:8501", "::1", [], True),
        ("LOCALHOST.", "127.0.0.1", [], True),
        ("127.0.0.1.site.example", "127.0.0.1", [], False),
        ("localhost.site.example", "localhost", [], False),
        ("[", "127.0.0.1", [], False),
        ("", "127.0.0.1", [], False),
        ("lab.example", "127.0.0.1", ["lab.example"], True),
        ("teacher-pc:8501", "0.0.0.0", [], True),
        ("teacher-pc:8501", "0.0.0.0", ["*.example"], False),
    ],
)
def test_which_names_are_answered(host, address, allowed, expected):
    assert accepts(host, address, allowed) == expected
