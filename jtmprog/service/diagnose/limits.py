"""The limits of a diagnosis that are the same for every chemistry, from profiles/returns.yaml."""

from functools import cache

from jtmprog.files.disk import shipped
from jtmprog.files.document import Document
from jtmprog.files.units import Milliamps, Percent
from jtmprog.profile.settings import ProfileTable


class ReturnLimits(ProfileTable):
    """The limits for a pack that has been in use. The file gives the basis of each."""

    least_health: Percent
    usual_cycles: int
    resistance_growth: float
    unsafe_imbalance: float
    gauge_error: Percent
    least_output: Percent
    open_tap_low: Percent
    open_tap_high: Percent
    rest_current: Milliamps
    stale_charge: Percent
    load_rate: float
    largest_load: Milliamps


@cache
def return_limits() -> ReturnLimits:
    """Load the shipped limits."""
    entries = Document.load(shipped("profiles") / "returns.yaml").data["limits"]
    return ReturnLimits.model_validate({name: entry["value"] for name, entry in entries.items()})
