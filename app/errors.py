"""The ways in which a request can be refused. Each docstring is its text in OpenAPI."""

from typing import ClassVar


class Refusal(Exception):
    """Its one argument says what went wrong and what to do about it."""

    status: ClassVar[int]
    headers: ClassVar[dict[str, str]] = {}


class BadRequest(Refusal):
    """The body is not encoded as its headers say."""

    status = 400


class Unauthorized(Refusal):
    """The API key is missing, unknown or revoked."""

    status = 401
    headers = {"WWW-Authenticate": "Bearer"}


class Forbidden(Refusal):
    """The service has no keys, and the request comes from another machine or site."""

    status = 403


class NotFound(Refusal):
    """This tenant has nothing with that id."""

    status = 404


class Conflict(Refusal):
    """The job has no such result, or none yet."""

    status = 409


class PreconditionFailed(Refusal):
    """`If-Match` does not name the current revision, or `If-None-Match` does."""

    status = 412


class ContentTooLarge(Refusal):
    """The input is past the limit on size or memory."""

    status = 413


class UnsupportedEncoding(Refusal):
    """`Content-Encoding` is other than gzip."""

    status = 415


class Unprocessable(Refusal):
    """The input has faults. `errors` lists them all, and nothing was stored."""

    status = 422


class TooManyRequests(Refusal):
    """Too many requests, uploads or queued jobs. Try again after `Retry-After` seconds."""

    status = 429
    headers = {"Retry-After": "1"}


class Unavailable(Refusal):
    """The service cannot work just now. Try again after `Retry-After` seconds."""

    status = 503
    headers = {"Retry-After": "2"}
