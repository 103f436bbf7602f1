"""Describes the public surface of the Ganttry that is first on the path, as a tree.

A node has facts, such as `default` and `required`. Under `parts` are its fields, arguments or
flags, and under `forms` the types that it may have. `breaks.py` compares two such trees.
"""

import inspect
import re
import tempfile
from contextlib import closing
from importlib import import_module

import click
from pydantic import BaseModel
from pydantic_core import to_json, to_jsonable_python

from app.application import create_application
from app.service import Service
from app.settings import Settings, variable
from ganttry.cli import main

MODULES = (
    "app.models",
    "ganttry",
    "ganttry.models",
    "solver",
    "solver.directed.selector",
    "solver.replan",
    "solver.schema",
)
LOWER_LIMITS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
UPPER_LIMITS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")
_PROTOCOLS = ("__enter__", "__exit__")


def surface():
    with tempfile.TemporaryDirectory() as data, closing(Service(Settings(data_dir=data))) as api:
        document = create_application(api).openapi()
    modules = {name: _exports(name) for name in MODULES}
    exported = {name for names in modules.values() for name in names}
    return {
        "routes": {
            f"{method.upper()} {path}": _route(operation)
            for path, operations in document["paths"].items()
            for method, operation in operations.items()
        },
        "documents": _documents({*document["components"]["schemas"], *exported}),
        "commands": dict(_commands("ganttry", main)),
        "settings": {variable(name): node for name, node in model(Settings)["parts"].items()},
        "python": {
            f"{module}.{name}": python_object(value)
            for module, names in modules.items()
            for name, value in names.items()
        },
    }


def _typed(schema):
    forms = {}
    for name, node in _forms(schema):
        forms[f"{name} {len(forms)}" if name in forms else name] = node
    return {"forms": forms}


def _forms(schema):
    if alternatives := schema.get("anyOf") or schema.get("oneOf"):
        for alternative in alternatives:
            yield from _forms(alternative)
    elif "$ref" in schema:
        yield schema["$ref"].rpartition("/")[2], {}
    else:
        kept = (*LOWER_LIMITS, *UPPER_LIMITS, "enum", "format", "pattern")
        node = {key: schema[key] for key in kept if key in schema}
        if "const" in schema:
            node["enum"] = [schema["const"]]
        inner = dict(enumerate(schema.get("prefixItems", ())))
        inner |= {
            key: schema.get(key) for key in ("items", "additionalProperties", "propertyNames")
        }
        inner["values"] = next(iter(schema.get("patternProperties", {}).values()), None)
        parts = {str(key): _typed(each) for key, each in inner.items() if isinstance(each, dict)}
        yield schema.get("type", "any"), node | ({"parts": parts} if parts else {})


def _route(operation):
    parts = {}
    for parameter in operation.get("parameters", ()):
        schema = parameter["schema"]
        node = (
            {"required": True} if parameter.get("required") else {"default": schema.get("default")}
        )
        parts[f"{parameter['in']}.{parameter['name']}"] = node | _typed(schema)
    if body := operation.get("requestBody"):
        parts["body"] = {"required": body.get("required", False), "parts": _contents(body)}
    for status, reply in operation["responses"].items():
        if status < "400":
            headers = {name: {} for name in reply.get("headers", ())}
            parts[status] = {"reply": True, "parts": _contents(reply) | headers}
    # Generated clients name their functions by it.
    return {"name": operation["operationId"], "parts": parts}


def _contents(message):
    contents = message.get("content", {})
    return {kind: _typed(each.get("schema", {})) for kind, each in contents.items()}


def _documents(names):
    """From the models, as the OpenAPI document leaves some defaults out."""
    found, classes = {}, [BaseModel]
    for each in classes:
        classes += each.__subclasses__()
        if each.__name__ in names and each.__module__.startswith(("app.", "solver.")):
            assert found.setdefault(each.__name__, each) is each, f"two models are {each.__name__}"
    return {name: model(found[name]) for name in sorted(found)}


def model(kind):
    schemas, parts = kind.model_json_schema()["properties"], {}
    is_reply = kind.model_config.get("extra") != "forbid"
    for name, field in kind.model_fields.items():
        key = field.alias or name
        node = {"required": True} if field.is_required() else {"default": _default(field)}
        if is_reply and field.exclude_if:
            node["sparse"] = True
        parts[key] = node | _typed(schemas[key])
    return {"reply": is_reply, "parts": parts}


def _default(field):
    value = field.get_default(call_default_factory=True)
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", exclude_unset=True)
    return to_jsonable_python(value)


def _commands(name, group):
    yield name, command(group)
    if isinstance(group, click.Group):
        context = click.Context(group)
        for inner in group.list_commands(context):
            yield from _commands(f"{name} {inner}", group.get_command(context, inner))


def command(found):
    parts, context = {}, click.Context(found, **found.context_settings)
    for parameter in found.get_params(context):
        about = parameter.to_info_dict()
        kind = about["type"]
        limits = {
            "enum": kind.get("choices"),
            "minimum": kind.get("min"),
            "maximum": kind.get("max"),
        }
        limits = {fact: value for fact, value in limits.items() if value is not None}
        facts = ("required", "default", "is_flag", "nargs", "multiple", "envvar")
        node = {fact: about.get(fact) for fact in facts}
        node["forms"] = {kind["name"].removesuffix(" range"): limits}
        node = to_jsonable_python(node, fallback=repr)
        if isinstance(parameter, click.Argument):
            parts[f"argument {sum(key[0] != '-' for key in parts) + 1}"] = node
        else:
            parts |= dict.fromkeys([*parameter.opts, *parameter.secondary_opts], node)
    return {"parts": parts}


def _exports(name):
    try:
        module = import_module(name)
    except ModuleNotFoundError as error:
        if error.name != name:
            raise
        # It is not in every release. Where one that was recorded has gone, its names are missed.
        return {}
    if hasattr(module, "__all__"):
        return {key: getattr(module, key) for key in module.__all__}
    defined = re.findall(
        r"^(?:class |def )?([A-Za-z]\w*)(?=[(:]| =)", inspect.getsource(module), re.M
    )
    return {key: value for key, value in vars(module).items() if key in defined}


def python_object(value):
    if inspect.isfunction(value) or inspect.ismethod(value):
        return {"kind": "function", "parts": _arguments(value)}
    if not inspect.isclass(value):
        return {"kind": "value"}
    bases = (
        base for base in value.__mro__[1:-1] if not base.__module__.startswith("solver.schema")
    )
    parts = {f"base {base.__name__}": {} for base in bases}
    for owner in value.__mro__:
        if owner.__module__.partition(".")[0] == value.__module__.partition(".")[0]:
            names = (name for name in vars(owner) if name[0] != "_" or name in _PROTOCOLS)
            parts |= {name: python_object(getattr(value, name)) for name in names}
    if issubclass(value, BaseModel):
        # Its fields are under `documents`.
        parts.pop("model_config", None)
    elif inspect.isfunction(value.__init__) or inspect.isfunction(value.__new__):
        parts["()"] = {"parts": _arguments(value)}
    return {"kind": "class", "parts": parts}


def _arguments(function):
    parts = {}
    for position, (name, argument) in enumerate(inspect.signature(function).parameters.items()):
        if argument.kind in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD):
            parts["*" if argument.kind == argument.VAR_POSITIONAL else "**"] = {}
            continue
        is_required = argument.default is argument.empty
        parts[name] = {"required": True} if is_required else {"default": repr(argument.default)}
        if argument.kind != argument.KEYWORD_ONLY:
            parts[name]["position"] = position
        if argument.kind == argument.POSITIONAL_ONLY:
            parts[name]["unnamed"] = True
    return parts


if __name__ == "__main__":
    print(to_json(surface()).decode())
