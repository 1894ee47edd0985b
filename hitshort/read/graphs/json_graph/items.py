"""A node or a link in JSON: its name and its attributes."""

from __future__ import annotations

from typing import Any

from hitshort.read.files.documents import scalar_text

ID_KEYS = ("id", "key", "_id", "name", "label")
NESTED_KEYS = ("data", "attributes", "metadata", "properties")


def flat(item: dict[str, Any]) -> dict[str, Any]:
    nested = {
        key: value for name in NESTED_KEYS if isinstance(item.get(name), dict) for key, value in item[name].items()
    }
    return nested | item if nested else item


def node_name(value: Any) -> Any:
    """D3 puts the whole node in place of its id, and NetworkX writes a tuple as a list."""
    if isinstance(value, dict):
        return next((node_name(value[key]) for key in ID_KEYS if key in value), "")
    if isinstance(value, list):
        return f"({', '.join(map(scalar_text, value))})"
    return value if isinstance(value, str) else scalar_text(value)


def scalars(item: dict[str, Any]) -> dict[str, str]:
    return {key: str(value) for key, value in item.items() if isinstance(value, (str, bool))}
