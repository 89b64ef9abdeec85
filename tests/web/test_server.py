import http.client
import io
import json
import socket
import time
import zipfile
from urllib.parse import quote, urlsplit

import pytest

import unbuild
from tests.support.cases import CASES, PAPER
from tests.support.exports import SHOP

LOTS = [[30, 50, 16, 4, 0, 0, 0]]


@pytest.fixture
def ask(address):
    def send(path, body=b"", method="POST", **headers):
        connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=120)
        connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers)
        with connection.getresponse() as answer:
            data = answer.read()
        connection.close()
        return answer.status, json.loads(data) if "json" in answer.headers["content-type"] else data

    return send


@pytest.fixture
def opened(ask):
    return "/_/problems/" + ask("/_/examples/paper")[1]["id"]


def finished(ask, solve):
    while "progress" in (answer := ask(f"/_/solves/{solve}", method="GET"))[1]:
        time.sleep(0.05)
    return answer


def test_a_zip_file_is_read_and_reconciled(ask):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, text in (SHOP | {"demand": "part,period,quantity,status\ngear,1,5,<b>\ngear,2,7,open\n"}).items():
            archive.writestr(f"{name}.csv", text)
    assert "--status" in ask("/_/problems?name=p.zip", data.getvalue())[1]["errors"][0]
    html = ask("/_/problems?name=p.zip&statuses=" + quote("<b>=done"), data.getvalue())[1]["html"]
    assert "<td>1 (done)</td><td>2</td><td>1</td><td>12</td><td>7</td>" in html["accounts"]


def test_the_template_has_room_for_the_optional_tables(ask):
    assert b'name="teardowns"' in zipfile.ZipFile(io.BytesIO(ask("/template.xlsx", method="GET")[1])).read(
        "xl/workbook.xml"
    )


def test_it_listens_on_loopback(address):
    assert urlsplit(address).hostname == "127.0.0.1"


@pytest.mark.parametrize(
    "headers",
    [{"Host": host} for host in ("shop.example", "localhost.example", "localhost@shop.example", "192.0.2.1", "")]
    + [{"Origin": origin} for origin in ("http://shop.example", "null", "http://127.0.0.1:1")],
)
def test_other_sites_are_refused(ask, headers):
    assert ask("/_/examples/paper", **headers)[0] == 403


def test_its_own_names_are_accepted(ask):
    assert ask("/_/examples/paper", Host="localhost:9", Origin="http://localhost:9")[0] == 200


def test_a_large_upload_is_refused_before_it_is_sent(ask):
    assert ask("/_/problems", None, **{"Content-Length": "20000001"})[0] == 413


def test_no_path_in_a_request_is_read(ask):
    assert ask(f"/_/problems?name={quote(str(PAPER))}")[0] == 422
    assert ask("/_/examples/..%2Fexamples%2Fpaper")[0] == 404
    assert ask("/page.js/../routes.py", method="GET")[0] == 404


@pytest.mark.parametrize(
    ("what", "body"),
    [
        *(("view", body) for body in (b"", b"[]", b"[" * 5000, {}, {"lots": [[1]]}, {"lots": [[-1] * 7]})),
        *(("solves", body) for body in ({"pins": ["0-0"]}, {"lots": LOTS, "pins": [[]]}, {"gap": "x"}, {"lots": 3})),
        ("download/exe", {"lots": LOTS}),
    ],
)
def test_bad_requests_get_a_reason(ask, opened, what, body):
    status, answer = ask(f"{opened}/{what}", body)
    assert status == 422 and answer["errors"]


def test_a_forgotten_problem_says_what_to_do(ask):
    status, answer = ask("/_/problems/gone/view", {"lots": LOTS})
    assert status == 404 and "open the file again" in answer["errors"][0]


def test_a_pin_that_breaks_a_rule_is_named(ask):
    problem = "/_/problems/" + ask("/_/examples/engines")[1]["id"]
    lots = [[0] * 13 for _ in range(4)]
    lots[0][5] = 9999
    status, answer = finished(ask, ask(f"{problem}/solves", {"lots": lots, "pins": ["0-5"]})[1]["id"])
    assert status == 422 and "period 6" in answer["errors"][0] and "pinned" in answer["errors"][0]


def test_lots_that_break_a_rule_are_a_hint_without_a_warning(ask):
    problem = unbuild.example("paper").to_dict()
    problem["products"][0]["max_lot"] = 20
    opened = "/_/problems/" + ask("/_/problems?name=a.json", problem)[1]["id"]
    solve = ask(f"{opened}/solves", {"lots": LOTS})[1]["id"]
    status, shown = ask(f"{opened}/view", {"solve": solve, **finished(ask, solve)[1]})
    assert status == 200 and "starting plan" not in json.dumps(shown)


def test_solves_are_capped_and_the_page_answers_beside_them(ask, opened):
    large = "/_/problems/" + ask("/_/problems?name=a.json", (CASES / "line-10x100x26.json").read_bytes())[1]["id"]
    running = [ask(f"{large}/solves", {"time_limit": 600})[1]["id"] for _ in range(2)]
    try:
        assert ask(f"{opened}/solves", {})[0] == 429
        assert ask(f"{opened}/view", {"lots": LOTS})[1]["expected_cost"] == pytest.approx(4752.43725)
    finally:
        for solve in running:
            ask(f"/_/solves/{solve}/stop")
    assert [finished(ask, solve)[0] for solve in running] == [200, 200]


def test_a_port_in_use_is_an_input_error(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = cli("serve", "--port", taken.getsockname()[1])
    assert done.status == 2 and "already in use" in done.err
