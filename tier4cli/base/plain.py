"""Our values as JSON's own types."""

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from tier4cli.base.series import Span


def plain(value: object) -> Any:
    """Anything of ours as JSON's own types. An unknown number is None, never NaN."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Span):
        return str(value)
    if is_dataclass(value):
        value = {declared.name: getattr(value, declared.name) for declared in fields(value)}
    elif isinstance(value, tuple) and hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {str(name): plain(item) for name, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value
