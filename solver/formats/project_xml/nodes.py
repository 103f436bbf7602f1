"""Elements that remember which of their fields were read, so that the rest can be reported."""

from collections.abc import Callable
from typing import TypeVar
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from solver.errors import InvalidInput

T = TypeVar("T")

_FLAGS = {"0": False, "false": False, "1": True, "true": True}
_LONGEST_VALUE = 64


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _text(element: Element) -> str:
    return (element.text or "").strip()


class Node:
    def __init__(self, element: Element, place: str, everyone: list["Node"]) -> None:
        self.place, self._kind, self._everyone = place, _name(element), everyone
        self._children: dict[str, list[Element]] = {}
        for child in element:
            self._children.setdefault(_name(child), []).append(child)
        self._unread = set(self._children)
        everyone.append(self)

    def text(self, name: str) -> str:
        self._unread.discard(name)
        children = self._children.get(name, ())
        if len(children) > 1:
            raise InvalidInput.at(f"{self.place}, {name}", "is given more than once; keep one")
        return _text(children[0]) if children else ""

    def get(self, name: str, parser: Callable[[str], T], default: T) -> T:
        text = self.text(name)
        try:
            if len(text) > _LONGEST_VALUE:
                raise ValueError
            return parser(text) if text else default
        except (ValueError, ArithmeticError, KeyError):
            raise InvalidInput.at(
                f"{self.place}, {name}",
                f"cannot be {text[:40]!r}; save the file from Project again",
            ) from None

    def flag(self, name: str, default: bool = False) -> bool:
        return self.get(name, lambda text: _FLAGS[text.lower()], default)

    def all(self, name: str, within: str | None = None) -> list["Node"]:
        if within:
            self._unread.discard(within)
            groups = (Node(g, self.place, self._everyone) for g in self._children.get(within, ()))
            return [node for group in groups for node in group.all(name)]
        self._unread.discard(name)
        prefix = "" if self.place == "Project" else f"{self.place}, "
        nodes = []
        for number, child in enumerate(self._children.get(name, ()), 1):
            node = Node(child, f"{prefix}{name} {number}", self._everyone)
            if uid := node.text("UID"):
                node.place = f"{prefix}{name} with UID {uid[:20]}"
            nodes.append(node)
        return nodes

    def unread(self) -> list[str]:
        """The fields that hold something but were not read, those of tasks first."""
        read = {name for node in self._everyone for name in node._children.keys() - node._unread}
        found = {
            (node._kind != "Task", name)
            for node in self._everyone
            for name in node._unread - read
            if any(len(each) or _text(each) not in ("", "0") for each in node._children[name])
        }
        return [name for _, name in sorted(found)]


def root_of(text: str) -> Node:
    document = text.lstrip()
    try:
        root = fromstring(document, forbid_dtd=True)
    except ParseError as error:
        line = error.position[0] + text.count("\n", 0, len(text) - len(document))
        reason = str(error).partition(":")[0]
        raise InvalidInput.at(
            f"line {line}", f"is not valid XML ({reason}); is the file cut short?"
        ) from None
    except DefusedXmlException:
        raise InvalidInput.at("", "has a DOCTYPE, which Project never writes; remove it") from None
    if _name(root) != "Project":
        raise InvalidInput.at("", f"is XML of a <{_name(root)[:40]}>, not Microsoft Project's")
    return Node(root, "Project", [])
