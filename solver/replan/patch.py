"""JSON Patch, with faults that name the step."""

import contextlib
import json
from collections.abc import Mapping, Sequence
from typing import Any

from jsonpatch import JsonPatch, JsonPatchException, JsonPatchTestFailed
from jsonpointer import JsonPointerException, resolve_pointer
from pydantic import RootModel

from solver.errors import InvalidInput
from solver.schema.parse import parse
from solver.schema.replan import PatchOperation

_MOST_COPIED_BYTES = 16 * 2**20


class _Patch(RootModel[list[PatchOperation]]):
    pass


def apply_patch(document: Mapping[str, Any], patch: Sequence[Mapping[str, Any]]) -> Any:
    """A changed copy. Raises `InvalidInput`, with paths that point into the patch."""
    # Through text, as that is faster than `deepcopy` and separates parts that were shared.
    changed, copied = json.loads(json.dumps(document)), 0
    for number, step in enumerate(parse(_Patch, patch).root):
        given = step.model_dump(exclude_unset=True)
        needed = {"move": "from", "copy": "from", "remove": "path"}.get(step.op, "value")
        if needed not in given or (needed == "from" and step.from_ is None):
            raise InvalidInput.at(f"/{number}/{needed}", f"is required by `{step.op}`; add it")
        try:
            # Each copy can double the document.
            copied += _size_at(changed, given["from"]) if step.op == "copy" else 0
            if copied > _MOST_COPIED_BYTES:
                raise InvalidInput.at(f"/{number}", "copies too much; send the whole problem")
            changed = JsonPatch([given]).apply(changed, in_place=True)
        except RecursionError:
            raise InvalidInput.at(f"/{number}", "nests the document too deeply") from None
        except InvalidInput:
            raise
        except (JsonPatchException, JsonPointerException, TypeError, ValueError) as error:
            raise _fault(changed, step, error).under(f"/{number}") from None
    return changed


def _size_at(document: object, path: str) -> int:
    return len(json.dumps(resolve_pointer(document, path)))


def _fault(document: object, step: PatchOperation, error: Exception) -> InvalidInput:
    """The library's own messages would quote the whole document."""
    for key, path in (("from", step.from_), ("path", step.path)):
        if path and not path.startswith("/"):
            return InvalidInput.at(f"/{key}", "must be a JSON pointer, such as '/tasks/0/release'")
        if path and (missing := _first_missing(document, path)):
            return InvalidInput.at(f"/{key}", f"the problem has no {missing[:200]}; add that first")
    if isinstance(error, JsonPatchTestFailed):
        return InvalidInput.at("/value", f"is not what the problem has at {step.path[:200]}")
    return InvalidInput.at("/path", f"`{step.op}` cannot be done at {step.path[:200]!r}")


def _first_missing(document: object, path: str) -> str | None:
    parts = path.split("/")
    for depth in range(1, len(parts)):
        with contextlib.suppress(JsonPointerException, ValueError):
            document = resolve_pointer(document, f"/{parts[depth]}")
            continue
        return "/".join(parts[: depth + 1])
    return None
