"""Growth, selectivity, recruitment, catch equations and projection: arrays in, arrays out."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
