"""HEAD, on a real server, as that is what drops the body."""

import pytest

from tests.services import ENDLESS, TINY, poll, solve, submit


def test_each_get_has_its_head(http):
    job = solve(http, TINY)
    paths = http.get("/openapi.json").json()["paths"]
    assert not any("head" in operations for operations in paths.values())
    routes = [path for path, operations in paths.items() if "get" in operations]
    for route in [*routes, "/", "/docs", "/openapi.json", "/static/icon.svg", "/nowhere"]:
        path = route.format(job_id=job["id"], problem_id=job["problem_id"])
        path += "?format=csv" * route.endswith("export")
        head, get = http.head(path), http.get(path)
        assert (head.status_code, head.content) == (get.status_code, b""), path
        names = ["content-type", "etag", "content-disposition"]
        names += ["content-length"] * (route not in ("/metrics", "/v1/template.xlsx"))
        assert [*map(head.headers.get, names)] == [*map(get.headers.get, names)], path


def test_head_waits_for_no_job(http):
    job_id = submit(http, **ENDLESS)
    # These share a connection, so a stream that went on would hold up the next.
    assert http.head(f"/v1/jobs/{job_id}/events").status_code == 200
    assert http.head(f"/v1/jobs/{job_id}?wait=3600").status_code == 200
    assert http.head(f"/v1/jobs/{job_id}?wait=-1").status_code == 422
    assert poll(http, job_id)["finished_at"] is None


def test_head_needs_a_key_and_is_measured_as_itself(make_api):
    assert make_api(access="keys").head("/v1/jobs").status_code == 401
    assert 'method="HEAD",route="/v1/jobs",status="401"' in make_api().get("/metrics").text


@pytest.mark.parametrize("root_path", ["", "/ganttry"])
def test_a_405_allows_all_methods_of_its_path(make_api, root_path):
    api = make_api(root_path=root_path)
    pages = {key: ["get"] for key in ["/", "/docs", "/openapi.json", "/static/icon.svg"]}
    for route, operations in (api.get("/openapi.json").json()["paths"] | pages).items():
        allowed = {*map(str.upper, operations), *["HEAD"] * ("get" in operations)}
        path = root_path + route.format(job_id="0" * 28, problem_id="0" * 28)
        for method in {"OPTIONS", "PUT", "HEAD"} - allowed:
            reply = api.request(method, path)
            assert (reply.status_code, set(reply.headers["allow"].split(", "))) == (405, allowed), (
                path
            )
