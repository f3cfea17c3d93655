"""The guards and the command. Every request goes to the editor that the test has started."""

import json
import re
import socket
import time
from pathlib import Path

import pytest

from albcore.cli import main
from albcore.reading.limits import MOST_FILE_BYTES
from tests.app.driving import QUICK
from tests.app.lines import write_line

MOVE = {"task": "f", "at": None, "station": 1, "new": False, "before": None, "place": None}


def handshake(server, start, headers):
    """The status with which a websocket to the screens is answered."""
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    upgrade["Sec-WebSocket-Key"] = "YSBzaXh0ZWVuIGJ5dGUgaw=="
    return server.request("GET", f"{start}_nicegui_ws/socket.io/?EIO=4&transport=websocket", None, upgrade | headers)[0]


def test_only_the_own_page_is_answered(launch):
    server = launch(*write_line(), *QUICK)
    path, own = server.path, f"127.0.0.1:{server.port}"
    assert re.fullmatch(r"/[\w-]{32}/", path)
    before = server.state()
    move = json.dumps(MOVE | {"revision": before["revision"]})
    refused = [(wrong, {}) for wrong in ("/", f"{path[:-2]}/", f"{path[:-1]}x/", path.swapcase(), f"/x{path}", "/%ff/")]
    refused += [(path, {"Host": host}) for host in ("plant.example", f"plant.example:{server.port}", "127.0.0.1:1")]
    origins = ("http://plant.example", "null", "", f"https://{own}", f"http://{own}0", "http://127.0.0.1")
    refused += [(path, {"Origin": origin}) for origin in origins]
    for start, headers in refused:
        for method, name in (
            ("GET", ""),
            ("GET", "start"),
            ("GET", "board/state"),
            ("GET", "static/board/editor.js"),
            ("GET", "files/project"),
            ("GET", "_nicegui_ws/socket.io/?EIO=4&transport=polling"),
            ("POST", "board/move"),
            ("OPTIONS", "board/move"),
        ):
            status, text = server.request(method, start + name, move if method == "POST" else None, headers)
            assert (status, path[1:-1] in text) == (403, False), (method, start, name, headers)
        assert handshake(server, start, headers) == 403, (start, headers)
    assert handshake(server, path, {"Origin": f"http://{own}"}) == 101
    assert server.state()["revision"] == before["revision"]
    local = f"localhost:{server.port}"
    assert server.request("POST", f"{path}board/move", move, {"Host": local, "Origin": f"http://{local}"})[0] == 200
    assert server.state()["stations"][0]["tasks"] == [0, 1, 5]
    assert path[1:-1] not in server.end()


def test_a_malformed_request_changes_nothing(launch):
    server = launch(*write_line(), *QUICK)
    before = server.settled()
    board = {"revision": before["revision"]}
    move, task = board | MOVE, {"task": "a", "at": None}
    changes = [{"task": each} for each in (-1, 5, "g", True, 1.0, None, 10**30)]
    changes += [{"station": each} for each in (0, 4, -1, "1", [1])] + [{"before": each} for each in ("f", "c", 1)]
    changes += [
        {"new": 1},
        {"new": True, "station": 5},
        {"revision": 99},
        {"place": "left"},
        {"at": 1},
        {"path": "plan.csv"},
    ]
    bodies = [("move", json.dumps(move | change)) for change in changes]
    bodies += [("move", text) for text in ("", "{", "[]", "null", "{}", b"\xff\xfe\xfd", "[" * 50_000, "9" * 5000)]
    bodies += [
        ("cycle-time", json.dumps(board | {"text": each})) for each in ("0", "-3", "1e99", "NaN", "5 s", "\ud800", 5)
    ]
    bodies += [("equip", json.dumps(board | task | {"equipment": each})) for each in ("robot", "", 1)]
    bodies += [("arrange", json.dumps(board | task | {"part": each, "text": "1"})) for each in ("leg", "station")]
    bodies += [("try", json.dumps(board | task | {"targets": each})) for each in ([1], [{}], {})]
    bodies += [("pin-station", json.dumps(board | {"station": 9, "on": True})), ("take-solved", json.dumps(board))]
    bodies += [("save", json.dumps(board | {"out": "elsewhere"})), ("solve", json.dumps(board | {"plugin": "a.py"}))]
    bodies += [("pin", json.dumps(board | task | {"parts": [each]})) for each in ("leg", 1, [])]
    bodies += [("hand-over", json.dumps(board | task | {"units": 1, "station": 2})), ("nothing", "{}")]
    bodies += [("remedy", json.dumps(board | {"words": "raise it"})), ("move?project=../../line", json.dumps(move))]
    for name, body in bodies:
        status, text = server.request("POST", f"{server.path}board/{name}", body)
        assert (status // 100, "error" in json.loads(text)) == (4, True), (name, body[:100], text)
    assert server.request("POST", f"{server.path}board/move", None, {"Content-Length": "1000001"})[0] == 413
    too_long = {"Content-Length": str(2 * MOST_FILE_BYTES)}
    assert server.request("POST", f"{server.path}_nicegui/client/a/upload/1", None, too_long)[0] == 413
    for name in (
        "../line/run.toml",
        "static/../server.py",
        "files/report?name=../run.toml",
        "files/project?project=..",
    ):
        assert server.request("GET", server.path + name)[0] // 100 == 4
    assert server.request("PUT", f"{server.path}board/move", json.dumps(move))[0] // 100 == 4
    assert server.state() == before
    assert sorted(path.name for path in Path().iterdir()) == ["line", "state"]


def test_ctrl_c_ends_it_and_its_solver(launch):
    server = launch(*write_line(), "--json")
    while not server.state()["job"]:
        time.sleep(0.01)
    children = Path(f"/proc/{server.process.pid}/task/{server.process.pid}/children")
    solvers = children.read_text().split() if children.exists() else []
    solvers = [each for each in solvers if b"albcore.app" in Path("/proc", each, "cmdline").read_bytes()]
    server.end()
    assert server.process.returncode == 0
    assert json.loads(server.process.stdout.read())["objectives"][0]["value"] == 800
    assert [each for each in solvers if Path("/proc", each).exists()] == []


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["missing.toml"], "the file is missing"),
        (["line/run.toml", "--no-browser", "missing.csv"], "missing.csv"),
        (["line/run.toml", "--port", "70000"], "--port is 70000"),
        (["--workers", "0"], "workers"),
        (["line/run.toml", "line/plan.csv", "--out", "line"], "would be overwritten"),
    ],
)
def test_bad_input_starts_no_server(arguments, words, capsys):
    _, plan = write_line()
    plan.rename("line/plan.csv")
    assert main(["edit", *arguments]) == 2
    printed = capsys.readouterr()
    assert (printed.out, words in printed.err) == ("", True)


def test_a_port_in_use_is_bad_input(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["edit", "--no-browser", "--port", str(taken.getsockname()[1])]) == 2
    assert "cannot be used" in capsys.readouterr().err
