"""What the server refuses, and that it goes on serving."""

import http.client
import json
import socket
import subprocess
from pathlib import Path
from urllib.parse import urlsplit

import pytest


@pytest.fixture
def server(explore):
    server = explore("mackey_glass")
    server.url = urlsplit(server.address)
    yield server
    assert ask(server, "GET", "")[0] == 200


def ask(server, method, path, body=None, **headers):
    connection = http.client.HTTPConnection(server.url.netloc, timeout=60)
    whole = path if path.startswith("/") else server.url.path + path
    connection.request(method, whole, body and json.dumps(body), headers)
    response = connection.getresponse()
    return response.status, response.read().decode()


def connect(server, head):
    connection = socket.create_connection(("127.0.0.1", server.url.port), timeout=60)
    start = f"POST {server.url.path}model HTTP/1.1\r\nHost: {server.url.netloc}\r\n"
    connection.sendall((start + head).encode())
    return connection


def test_it_listens_on_loopback_alone(server):
    tables = [Path("/proc/net/tcp"), Path("/proc/net/tcp6")]
    rows = [row.split() for table in tables if table.exists() for row in table.open()]
    port = f":{server.url.port:04X}"
    listening = [row[1] for row in rows if row[1].endswith(port) and row[3] == "0A"]
    assert listening == ["0100007F" + port]


def test_each_run_has_a_token_of_its_own(server, explore):
    other = urlsplit(explore("mackey_glass").address).path
    assert len(other) == len(server.url.path) == 34
    for path in ("/", "/opening", other, server.url.path[:-2] + "/"):
        status, text = ask(server, "GET", path)
        assert status == 403 and server.url.path not in text


def test_host_and_origin_must_be_its_own(server):
    port = server.url.port
    body = {"text": "x' = -x"}
    assert ask(server, "GET", "", Host=f"localhost:{port}")[0] == 200
    assert (
        ask(server, "POST", "model", body, Origin=f"http://127.0.0.1:{port}")[0] == 200
    )
    for host in (f"other.example:{port}", f"127.0.0.1.example:{port}", "127.0.0.1"):
        assert ask(server, "GET", "", Host=host)[0] == 403
    for origin in ("http://other.example", "null", f"http://127.0.0.1:{port + 1}"):
        assert ask(server, "POST", "model", body, Origin=origin)[0] == 403


def test_no_request_reads_or_writes_a_file(server):
    for path in ("model.ode", "../model.ode", "%2e%2e/model.ode", f".{server.file}"):
        assert ask(server, "GET", path)[0] == 404
    chart = {
        "text": server.text,
        "command": "branch",
        "options": [["--vary", "tau=0:1"]],
    }
    assert ask(server, "POST", "chart", {**chart, "command": "validate"})[0] == 400
    assert (
        ask(server, "POST", "chart", {**chart, "options": [["--out", "x"]]})[0] == 400
    )
    smuggled = [["--vary", "tau=0:1"], ["--set", "--out=x"]]
    assert (
        "needs its value"
        in ask(server, "POST", "chart", {**chart, "options": smuggled})[1]
    )
    assert (
        "not supported"
        in ask(server, "POST", "model", {"text": "#include model.ode"})[1]
    )
    assert "Stability changes at H1" in ask(server, "POST", "chart", chart)[1]
    assert list(server.file.parent.iterdir()) == [server.file]


@pytest.mark.parametrize("body", [[1], {"text": 1}, {"text": "", "options": [[]]}, "x"])
def test_a_malformed_body_is_refused(server, body):
    assert ask(server, "POST", "chart", body)[0] == 400


def test_the_size_of_a_request_is_bounded(server):
    with connect(server, "Content-Length: 5000000\r\n\r\n") as connection:
        assert b" 413 " in connection.recv(100)
    chunk = b"10000\r\n" + b" " * 0x10000 + b"\r\n"
    for head, piece in [
        ("Transfer-Encoding: chunked\r\n\r\n", chunk),
        ("X: ", b"x" * 0x10000),
    ]:
        with connect(server, head) as connection, pytest.raises(ConnectionError):
            for _ in range(1000):
                connection.sendall(piece)


def test_a_request_that_trickles_in_is_dropped(server):
    with connect(server, "X: ") as connection:
        assert ask(server, "GET", "opening")[0] == 200
        connection.settimeout(0.5)
        for _ in range(50):
            try:
                connection.sendall(b"x")
                assert connection.recv(1) == b""
                return
            except TimeoutError:
                continue
            except ConnectionError:
                return
    pytest.fail("the connection is still open")


@pytest.mark.parametrize(
    "words, message",
    [
        ("models/absent.ode", "absent.ode"),
        ("models/wright.ode --vary b=0:1", "unknown parameter 'b'"),
        ("models/wright.ode --vary a=0:inf", "finite"),
        ("models/wright.ode --port 70000", "65535"),
        ("models/wright.ode --json", "does not apply"),
        ("models/wright.ode --port {port}", "cannot listen on port"),
    ],
)
def test_a_bad_command_line_is_refused(server, program, root, words, message):
    arguments = [program, "explore", *words.format(port=server.url.port).split()]
    run = subprocess.run(
        arguments, cwd=root, capture_output=True, text=True, timeout=60
    )
    assert run.returncode == 2 and message in run.stderr
