"""Reads request bodies within the limits. FastAPI would parse them on the event loop."""

import asyncio
import hashlib
import zlib
from collections.abc import AsyncIterator
from email.message import Message
from email.parser import HeaderParser
from typing import Annotated

from fastapi import Depends, Header, Request
from starlette.requests import ClientDisconnect

from app.errors import BadRequest, ContentTooLarge, TooManyRequests, UnsupportedEncoding
from app.http.access import CallerDep
from app.operations.admission import Upload
from app.settings import MEGABYTE, variable
from app.storage.idempotency import Idempotency
from solver.errors import InvalidInput

_GZIP_FRAME = 16 + zlib.MAX_WBITS
_FULL_BODIES_AT_ONCE = 4
_SILENCE_SECONDS = 60
_MOST_FORM_PARTS = 50


class BodyBudget:
    """Bounds the memory of all the bodies that are being held. For the event loop only."""

    def __init__(self, max_body_bytes: int) -> None:
        self.left = max(_FULL_BODIES_AT_ONCE * max_body_bytes, 256 * MEGABYTE)


def _too_large(most: int) -> ContentTooLarge:
    return ContentTooLarge(
        f"The body is larger than {most:,} bytes ({variable('max_body_bytes')})."
    )


async def _received(request: Request, most: int) -> AsyncIterator[bytes]:
    if int(request.headers.get("content-length", 0)) > most:
        raise _too_large(most)
    chunks, size = request.stream(), 0
    try:
        while chunk := await asyncio.wait_for(anext(chunks), _SILENCE_SECONDS):
            if (size := size + len(chunk)) > most:
                raise _too_large(most)
            yield chunk
    except (ClientDisconnect, TimeoutError):
        raise BadRequest("The body was not sent to its end.") from None


async def _gunzipped(chunks: AsyncIterator[bytes], most: int) -> AsyncIterator[bytes]:
    unpacker, size = zlib.decompressobj(_GZIP_FRAME), 0
    async for chunk in chunks:
        rest = chunk
        while rest:
            try:
                piece = await asyncio.to_thread(unpacker.decompress, rest, MEGABYTE)
            except zlib.error:
                raise BadRequest("The body is not gzip, as Content-Encoding says.") from None
            if (size := size + len(piece)) > most:
                raise _too_large(most)
            yield piece
            rest = b"" if unpacker.eof else unpacker.unconsumed_tail
    if not unpacker.eof or unpacker.unused_data:
        raise BadRequest("The body must be one whole gzip stream.")


async def _read_body(request: Request, caller: CallerDep) -> AsyncIterator[bytes]:
    """It depends on the caller, so that a stranger's body is never read."""
    most, encoding = caller.settings.max_body_bytes, request.headers.get("content-encoding", "")
    chunks = _received(request, most)
    if encoding.lower() == "gzip":
        chunks = _gunzipped(chunks, most)
    elif encoding.lower() not in ("", "identity"):
        raise UnsupportedEncoding("Send the body as it is, or with Content-Encoding: gzip.")
    budget: BodyBudget = request.app.state.body_budget
    pieces, held = [], 0
    try:
        async for chunk in chunks:
            if len(chunk) > budget.left:
                raise TooManyRequests("Too many large uploads are under way.")
            budget.left, held = budget.left - len(chunk), held + len(chunk)
            pieces.append(chunk)
        body = b"".join(pieces)
        pieces.clear()
        yield body
    finally:
        budget.left += held


BodyDep = Annotated[bytes, Depends(_read_body)]


def _content_type(request: Request) -> Message:
    headers = Message()
    headers["content-type"] = request.headers.get("content-type", "")
    return headers


def _idempotency(
    request: Request,
    body: BodyDep,
    key: Annotated[
        str | None,
        Header(
            alias="Idempotency-Key",
            pattern="^[ -~]{1,255}$",
            description="For a day, repeating the request with this key creates nothing new.",
        ),
    ] = None,
) -> Idempotency | None:
    if key is None:
        return None
    # A client draws a new boundary when it sends a form again.
    boundary = _content_type(request).get_boundary()
    digest = hashlib.sha256(request.url.path.encode() + b"?" + request.scope["query_string"])
    digest.update(body.replace(boundary.encode(), b"") if boundary else body)
    return Idempotency(key, digest.hexdigest())


IdempotencyDep = Annotated[Idempotency | None, Depends(_idempotency)]


def _upload(request: Request, body: BodyDep) -> Upload:
    """A file as the whole body or in a form. Other parameters are settings for its reader."""
    content_type, settings = _content_type(request), dict(request.query_params)
    if content_type.get_content_type() == "multipart/form-data":
        body, fields = _form(body, content_type.get_boundary(""))
        settings = fields | settings
    file_format, filename = settings.pop("format", None), settings.pop("filename", None)
    return Upload(body, file_format, filename, settings)


UploadDep = Annotated[Upload, Depends(_upload)]


def _form(body: bytes, boundary: str) -> tuple[bytes, dict[str, str]]:
    """A form's one file, and its other fields along with the file's name."""
    _, *parts = (b"\r\n" + body).split(b"\r\n--" + boundary.encode(), _MOST_FORM_PARTS)
    if not boundary or not parts or not parts.pop().startswith(b"--"):
        raise BadRequest("The body is not a whole multipart form.")
    files: list[bytes] = []
    fields: dict[str, str] = {}
    for part in parts:
        head, _, content = part.partition(b"\r\n\r\n")
        headers = HeaderParser().parsestr(head[:4096].decode(errors="replace").lstrip())
        name = str(headers.get_param("name", "", "content-disposition"))
        if filename := headers.get_filename():
            fields.setdefault("filename", filename)
        if filename or name == "file":
            files.append(content)
        else:
            fields[name] = content.decode(errors="replace")
    if len(files) != 1:
        raise InvalidInput.at("", f"the form must hold one file, but holds {len(files)}")
    return files[0], fields
