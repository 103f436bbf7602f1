"""What a program written against one surface would miss in another."""

from tests.compatibility.surface import LOWER_LIMITS, UPPER_LIMITS

_KEPT = (
    "default",
    "envvar",
    "format",
    "is_flag",
    "kind",
    "multiple",
    "name",
    "nargs",
    "position",
    "reply",
)


def breaks(old, new):
    """Additions are no break, unless they must be sent or change the type of a reply's field."""
    documents = old["documents"], new["documents"]
    return [
        found
        for key in old
        for found in between({"parts": old[key]}, {"parts": new[key]}, key, documents)
    ]


def between(old, new, path, documents=({}, {}), is_reply=False):
    is_reply = old.get("reply", is_reply)
    yield from (f"{path}: {change}" for change in _changes(old, new, is_reply))
    parts = old.get("parts", {}), new.get("parts", {})
    forms = _matched(old.get("forms", {}), new.get("forms", {}), documents, is_reply)
    for before, after in (parts, forms):
        for name, node in before.items():
            if name in after:
                yield from between(node, after[name], f"{path} > {name}", documents, is_reply)
            else:
                yield f"{path} > {name}: is gone"
    for name in _added(*parts):
        # Also in a reply: today's client must read those of an older service.
        if parts[1][name].get("required"):
            yield f"{path} > {name}: is new, and required"
    if is_reply:
        yield from (f"{path}: may now be {name}" for name in _added(*forms))


def _added(before, after):
    return [name for name in after if name not in before]


def _matched(before, after, documents, is_reply):
    """The forms that remain to be compared. A document under a new name counts by its fields."""
    gone, added = _added(after, before), _added(before, after)
    if "any" in (gone if is_reply else added):
        return {}, {}
    if len(gone) == len(added) == 1 and gone[0] in documents[0] and added[0] in documents[1]:
        kept = {name: node for name, node in after.items() if name in before}
        return before | {gone[0]: documents[0][gone[0]]}, kept | {gone[0]: documents[1][added[0]]}
    return before, after


def _changes(old, new, is_reply):
    for fact in _KEPT:
        was_free = fact == "default" and old.get("required")
        is_set = old.get(fact) is not None or (fact == "default" and fact in old)
        if is_set and not was_free and old[fact] != new.get(fact):
            yield f"{fact} was {old[fact]!r}, and is {new.get(fact)!r}"
    for fact in ("required", "sparse", "unnamed"):
        if new.get(fact) and not old.get(fact):
            yield f"is now {fact}"
    if new.get("pattern") not in (None, old.get("pattern")):
        yield f"must now match {new['pattern']}"
    for fact in (*LOWER_LIMITS, *UPPER_LIMITS):
        before, after = old.get(fact), new.get(fact)
        looser = min if fact in LOWER_LIMITS else max
        if after is not None and (before is None or looser(before, after) != after):
            yield f"{fact} was {before}, and is {after}"
    before, after = old.get("enum"), new.get("enum")
    if _lacks(after, before) or (is_reply and _lacks(before, after)):
        yield f"the values were {before}, and are {after}"


def _lacks(values, others):
    """None stands for all values."""
    return values is not None and (others is None or not set(others) <= set(values))
