"""How often a worker looks at its solver and at the database, and how long it waits for them."""

import time

POLL_SECONDS = 0.05
SYNC_SECONDS = 0.1
RETRY_SECONDS = 0.5
OVERRUN_SECONDS = 1.2
STOP_SECONDS = 0.55
_RENEWALS_PER_LEASE = 4


def is_renewal_due(renewed_at: float, lease_seconds: float) -> bool:
    return time.monotonic() > renewed_at + lease_seconds / _RENEWALS_PER_LEASE
