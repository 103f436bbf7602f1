"""Routes for load balancers and monitoring."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, CollectorRegistry, generate_latest

from app.errors import Unavailable
from app.http.access import CallerDep
from app.http.observing import REQUEST_SECONDS
from app.http.openapi import refusals
from app.models import Health
from app.operations import health

probes = APIRouter(tags=["operations"])
router = APIRouter(tags=["operations"])


@probes.get("/healthz")
async def is_alive() -> Health:
    """The process lives."""
    return Health()


@probes.get("/readyz", responses=refusals(Unavailable))
def is_ready(request: Request) -> Health:
    """The database is migrated and answers, and so does the broker."""
    health.check_database(request.app.state.service)
    health.check_broker(request.app.state.service)
    return Health()


@probes.get("/readyz/database", responses=refusals(Unavailable))
def is_database_ready(request: Request) -> Health:
    """The database is migrated and answers, which is all that jobs need. For a load balancer."""
    health.check_database(request.app.state.service)
    return Health()


@probes.get("/readyz/broker", responses=refusals(Unavailable))
def is_broker_ready(request: Request) -> Health:
    """The broker answers. While it does not, jobs still run but start later. For an alert."""
    health.check_broker(request.app.state.service)
    return Health()


@router.get("/metrics", response_class=PlainTextResponse)
def get_metrics(caller: CallerDep) -> Response:
    """For Prometheus: totals over all tenants, with no ids or names."""
    registry = CollectorRegistry()
    registry.register(REQUEST_SECONDS)
    registry.register(health.JobMetrics(caller.service.database))
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_PLAIN_0_0_4)
