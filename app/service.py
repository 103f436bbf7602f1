"""What every operation works with."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import NamedTuple

from sqlalchemy import Connection

from app.broker import Broker
from app.settings import Settings
from app.storage.database import Database


class Service:
    """The parts that the API and the workers share. Nothing connects until it is used."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings)
        self.broker = Broker(settings)

    def migrate(self) -> None:
        if self.settings.is_embedded:
            self.settings.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.database.migrate()
        self.broker.prepare()

    def close(self) -> None:
        self.broker.close()
        self.database.close()


class Caller(NamedTuple):
    """The service, as one tenant sees it."""

    service: Service
    tenant: str
    has_gone: Callable[[], bool] = lambda: False
    """Whether the client has hung up. Not for the event loop, nor before the body is read."""

    @property
    def settings(self) -> Settings:
        return self.service.settings

    def reading(self) -> AbstractContextManager[Connection]:
        return self.service.database.reading()

    def writing(self) -> AbstractContextManager[Connection]:
        return self.service.database.writing(lock=self.tenant)
