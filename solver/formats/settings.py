"""The settings that steer a reader, given with the file or on a workbook's Settings sheet."""

from collections.abc import Mapping

from solver.errors import Fault, InvalidInput, suggestion

_SHEETS = ("xlsx", "csv")
_PLANS = (*_SHEETS, "msproject")
_TEXTS = ("json", "csv", "jobshop", "fjsplib", "psplib", "mmlib", "patterson", "rcpsp_max")

# The formats that heed each setting.
SETTINGS = {
    "name": _SHEETS,
    "origin": _SHEETS,
    "timezone": _PLANS,
    "unit": _SHEETS,
    "duration_unit": _SHEETS,
    "hours_per_day": _SHEETS,
    "horizon": _SHEETS,
    "objective": _SHEETS,
    "date_order": _SHEETS,
    "decimal": _SHEETS,
    "delimiter": ("csv",),
    "encoding": _TEXTS,
}


def unknown_setting(key: str) -> str:
    hint = suggestion(key, SETTINGS) or f"; the settings are {', '.join(SETTINGS)}"
    return f"there is no setting {key[:100]!r}{hint}"


def checked_settings(settings: Mapping[str, str]) -> Mapping[str, str]:
    if unknown := [key for key in settings if key not in SETTINGS]:
        raise InvalidInput(Fault(path="settings", message=unknown_setting(key)) for key in unknown)
    return settings


def unused_settings(settings: Mapping[str, str], format: str) -> list[Fault]:
    return [
        Fault(path=f"setting {key}", message=f"has no effect on the format {format}")
        for key in settings
        if format not in SETTINGS[key]
    ]
