"""The `simulated_pack` fixture, for testing a golden image in your own CI. See docs/ci.md."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from jtmprog.testing import SimulatedPack


@pytest.fixture
def simulated_pack() -> "Callable[..., SimulatedPack]":
    """A function that takes a golden image's path, and returns a calibrated, simulated pack that holds it."""

    def make(golden: Path | str, **options: Any) -> "SimulatedPack":
        from jtmprog.testing import SimulatedPack  # only now: pytest loads this file for every project

        return SimulatedPack(golden, **options)

    return make
