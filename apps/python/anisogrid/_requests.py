"""Arguments that several calls share."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from ._errors import InputError


def problem_request(problem: object, keys: Mapping[str, Any]) -> dict[str, Any]:
    """A problem file or a mapping, and the keys that override it. None leaves a key unset."""
    given = {key: value for key, value in keys.items() if value is not None}
    if isinstance(problem, (str, os.PathLike)):
        return {"path": problem, "keys": given}
    if problem is None:
        return {"keys": given}
    if not isinstance(problem, Mapping):
        raise InputError(
            "an argument without a name must be a problem file or a mapping, not "
            f"{type(problem).__name__}; name an array, as in rhs=f or matrix=a"
        )
    merged = {**problem, **given}
    merged.pop("$schema", None)
    merged.pop("$studio", None)
    if all(isinstance(source.get("method"), Mapping) for source in (problem, given)):
        merged["method"] = {**problem["method"], **given["method"]}
    return {"keys": merged}
