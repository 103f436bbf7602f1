"""Puts the API together."""

from importlib.metadata import version

from fastapi import APIRouter, Depends, FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi_offline import FastAPIOffline

from app import errors, web
from app.http import openapi
from app.http.access import RateLimiter, authenticate
from app.http.bodies import BodyBudget
from app.http.head import AnswerHead, HeadAwareWatcher
from app.http.observing import ObserveRequests
from app.http.parameters import refuse_unknown_parameters
from app.http.proxy import BehindProxy
from app.http.replies import answer_errors
from app.routes import exports, health, jobs, problems, replans, results
from app.service import Service

_DESCRIPTION = """Scheduling as a service.

1. `POST /v1/jobs` with a problem.
2. `GET /v1/jobs/{job_id}?wait=30` until the job has ended.
3. `GET /v1/jobs/{job_id}/schedule`.
"""
_GUARDED = (
    problems.router,
    jobs.router,
    results.router,
    exports.router,
    replans.router,
    health.router,
)
_COMMON_REFUSALS = (
    errors.Unauthorized,
    errors.Forbidden,
    errors.Unprocessable,
    errors.TooManyRequests,
    errors.Unavailable,
)


def create_application(service: Service) -> FastAPI:
    settings = service.settings
    application: FastAPI = FastAPIOffline(
        title="Ganttry",
        version=version("ganttry"),
        description=_DESCRIPTION,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
        swagger_ui_parameters={"validatorUrl": None},
    )
    application.state.service = service
    application.state.watcher = HeadAwareWatcher(service.database)
    application.state.rate_limiter = RateLimiter(settings.max_requests_per_second)
    application.state.body_budget = BodyBudget(settings.max_body_bytes)
    for router in _GUARDED:
        _include_guarded(application, router)
    application.include_router(health.probes)
    web.mount(application, settings.root_path)
    openapi.complete(application)
    answer_errors(application)
    if settings.cors_origins:
        application.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["*"],
            allow_headers=["*"],
            expose_headers=[
                "Content-Disposition",
                "ETag",
                "Location",
                "Retry-After",
                "X-Request-Id",
            ],
        )
    application.add_middleware(AnswerHead)
    application.add_middleware(BehindProxy, root_path=settings.root_path)
    application.add_middleware(ObserveRequests)
    return application


def _include_guarded(application: FastAPI, router: APIRouter) -> None:
    """No route can forget to ask who is calling."""
    application.include_router(
        router,
        dependencies=[Depends(authenticate), Depends(refuse_unknown_parameters)],
        responses=openapi.refusals(*_COMMON_REFUSALS),
    )
