"""How the service is doing."""

from collections import Counter
from collections.abc import Iterator, Sequence

from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from prometheus_client.registry import Collector

import migrations
from app.errors import Unavailable
from app.service import Service
from app.storage import endings, leases
from app.storage.database import Database
from app.storage.endings import DURATION_BUCKETS, Outcome


def check_database(service: Service) -> None:
    with service.database.reading() as connection:
        if migrations.is_behind(connection):
            raise Unavailable("The database's schema is out of date; run `ganttry migrate`.")


def check_broker(service: Service) -> None:
    if not service.broker.answers():
        raise Unavailable("The broker does not answer. Jobs are still taken, and start later.")


class JobMetrics(Collector):
    """From the database, so every API process reports the same and workers need no port."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def collect(self) -> Iterator[Metric]:
        with self._database.reading() as connection:
            queued, running, waited = leases.backlog(connection)
            totals = endings.totals(connection)
        yield GaugeMetricFamily("ganttry_jobs_queued", "Jobs that wait for a worker.", queued)
        yield GaugeMetricFamily("ganttry_jobs_running", "Jobs that a worker holds.", running)
        yield GaugeMetricFamily("ganttry_queue_age_seconds", "Of the oldest queued job.", waited)
        yield _by_outcome(totals)
        yield _by_duration(totals)


def _by_outcome(totals: Sequence[Outcome]) -> Metric:
    counts: Counter[tuple[str, str]] = Counter()
    for total in totals:
        counts[total.state, total.status] += total.jobs
    metric = CounterMetricFamily("ganttry_jobs_ended", "By outcome.", labels=["state", "status"])
    for labels, count in sorted(counts.items()):
        metric.add_metric(labels, count)
    return metric


def _by_duration(totals: Sequence[Outcome]) -> Metric:
    buckets = [
        (str(limit), sum(total.jobs for total in totals if total.bucket <= position))
        for position, limit in enumerate([*DURATION_BUCKETS, "+Inf"])
    ]
    return HistogramMetricFamily(
        "ganttry_solve_seconds",
        "From a job's first start to its end.",
        buckets=buckets,
        sum_value=sum(total.seconds for total in totals),
    )
