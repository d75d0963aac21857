"""Keeps pickles loading when private modules move."""

import sys
from types import FunctionType, ModuleType
from typing import Any

# What the first release's pickles name, by the private module that then held it.
_RELEASED = {
    "_code": ("Code", "load_code", "parse_code", "preset", "preset_names"),
    "_constructors": (
        "SourceCode",
        "dpolar_code",
        "pac_code",
        "polar_code",
        "ranked_code",
        "source_code",
    ),
    "_decoder": ("Decoder", "Result"),
    "_djscc": ("DistributedCode", "DistributedDecoder", "djscc_code"),
    "_qspc": ("Prediction", "QspcCode", "predict_qspc", "qspc_code"),
    "_region": ("RateRegion", "estimate_distribution"),
}


def publish(package: str) -> None:
    """Makes new pickles name a package's public classes and functions by their public paths."""
    module = sys.modules[package]
    for name in module.__all__:
        value = vars(module).get(name)
        if isinstance(value, type | FunctionType) and value.__module__.startswith(f"{package}."):
            value.__module__ = package


def _remake(code: Any, name: str, options: dict[str, Any]) -> Any:
    return code.decoder(name, **options)


def keep_released_paths(package: str) -> None:
    """Stands in for the modules that have gone."""
    for former, names in _RELEASED.items():
        stand_in = ModuleType(f"{package}.{former}")
        vars(stand_in).update({name: getattr(sys.modules[package], name) for name in names})
        sys.modules[stand_in.__name__] = stand_in
    vars(sys.modules[f"{package}._decoder"])["_remake"] = _remake
