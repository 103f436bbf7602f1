"""Keys, tenants, and what guards a service without keys."""

import pytest

from app.storage import keys
from tests.services import SETUPS, TINY, client_of, submit


def key_for(api, tenant):
    with api.app.state.service.database.writing() as connection:
        key_id, key = keys.create(connection, tenant)
    return key_id, {"Authorization": f"Bearer {key}"}


def operations(api):
    paths = api.app.openapi()["paths"]
    return [(method, path, paths[path][method]) for path in paths for method in paths[path]]


def test_every_route_but_the_probes_needs_a_key(make_api):
    api = make_api(access="keys")
    open_paths = {
        path for method, path, _ in operations(api) if api.request(method, path).status_code != 401
    }
    assert open_paths == {"/healthz", "/readyz", "/readyz/database", "/readyz/broker"}


@pytest.mark.parametrize("setup", SETUPS)
def test_a_tenant_sees_nothing_of_another_on_any_route(make_api, setup):
    api = make_api(setup)
    (_, owner), (_, stranger) = key_for(api, "owner"), key_for(api, "stranger")
    same_key = {"Idempotency-Key": "1"}
    job = api.post("/v1/jobs", json={"problem": TINY}, headers=owner | same_key).json()
    api.headers.update(stranger)
    assert api.get("/v1/problems").json()["items"] == []
    assert api.get("/v1/jobs", params={"problem_id": job["problem_id"]}).json()["items"] == []
    assert api.post("/v1/jobs", json={"problem_id": job["problem_id"]}).status_code == 404
    assert api.post("/v1/jobs", json={"problem": TINY}, headers=same_key).json()["id"] != job["id"]
    with_ids = [(method, path) for method, path, _ in operations(api) if "_id}" in path]
    assert len(with_ids) > 10
    for method, path in with_ids:
        url = path.format(job_id=job["id"], problem_id=job["problem_id"])
        query = {"format": "csv"} if path.endswith("export") else {}
        body = {"now": 0} if path.endswith("replan") else TINY
        body = {"name": "mine"} if method == "patch" else body
        assert api.request(method, url, params=query, json=body).status_code == 404, (method, path)
    assert api.get(f"/v1/jobs/{job['id']}", headers=owner).json()["state"] == "queued"


def test_the_first_key_closes_the_service_for_good(make_api):
    api = make_api()
    job = f"/v1/jobs/{submit(api, TINY)}"
    key_id, header = key_for(api, keys.DEFAULT_TENANT)
    assert api.get(job).headers["www-authenticate"] == "Bearer"
    assert api.get(job, headers=header | {"Host": "plans.invalid"}).status_code == 200
    with api.app.state.service.database.writing() as connection:
        keys.revoke(connection, key_id)
    assert api.get(job, headers=header).status_code == api.get(job).status_code == 401


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "127.0.0.1:8000", "Origin": "http://127.0.0.1:8000"}, 200),
        ({"Host": "[::1]:8000"}, 200),
        ({"Host": "[::1]"}, 200),
        ({"Host": "other.invalid"}, 403),
        ({"Host": "localhost.invalid"}, 403),
        ({"Origin": "http://other.invalid"}, 403),
        ({"Origin": "http://localhost:3000"}, 403),
        ({"Origin": "null"}, 403),
        ({"Authorization": "Bearer unknown"}, 401),
    ],
)
def test_host_and_origin_without_keys(http, headers, status):
    assert http.get("/v1/jobs", headers=headers).status_code == status


@pytest.mark.parametrize(("access", "status"), [("auto", 403), ("anyone", 200)])
def test_other_machines_without_keys(make_api, access, status):
    elsewhere = client_of(make_api(access=access).app.state.service, address="elsewhere")
    assert elsewhere.get("/v1/jobs").status_code == status


def test_cors_is_for_listed_origins(make_api):
    api, listed = make_api(cors_origins="https://a.invalid, https://b.invalid"), "https://b.invalid"
    reply = api.get("/v1/jobs", headers={"Origin": listed})
    assert (reply.status_code, reply.headers["access-control-allow-origin"]) == (200, listed)
    asking = {"Access-Control-Request-Method": "PUT", "Access-Control-Request-Headers": "if-match"}
    assert api.options("/v1/jobs", headers=asking | {"Origin": listed}).status_code == 200
    other = api.get("/v1/jobs", headers={"Origin": "https://c.invalid"})
    assert other.status_code == 403
    assert "access-control-allow-origin" not in other.headers
