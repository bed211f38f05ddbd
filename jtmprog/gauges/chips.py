"""The table of supported gauge chips and their drivers, which are imported only when used."""

from dataclasses import dataclass
from pkgutil import resolve_name

from jtmprog.gauges.bring_up import BringUpExperiments
from jtmprog.gauges.gauge import Gauge, GaugeLink
from jtmprog.profile import READ_ONLY_CHIP, Profile


@dataclass(frozen=True)
class ChipDriver:
    """Where a chip's driver and bring-up experiments are. Its profile and simulator have the chip's name."""

    driver: str  # module:class
    experiments: str = ""  # the experiments of `bring-up`, if it has any


# In the order of auto-detection.
DRIVERS = {
    "jtm6002": ChipDriver(
        "jtmprog.gauges.jtm6002.driver:Jtm6002", "jtmprog.gauges.jtm6002.bring_up:Jtm6002Experiments"
    ),
    "bq2060a": ChipDriver("jtmprog.gauges.sbs.bq2060a:Bq2060a", "jtmprog.gauges.sbs.bring_up:Bq2060aExperiments"),
    "jt2002": ChipDriver("jtmprog.gauges.sbs.jt2002:Jt2002", "jtmprog.gauges.sbs.bring_up:SbsExperiments"),
}
# Never detected, and never programmed.
_WITH_READ_ONLY = DRIVERS | {READ_ONLY_CHIP: ChipDriver("jtmprog.gauges.sbs.generic:GenericSmartBattery")}


def make_gauge(profile: Profile, link: GaugeLink) -> Gauge:
    """Create the driver for the profile's chip."""
    gauge: Gauge = resolve_name(_WITH_READ_ONLY[profile.chip].driver)(profile, link)
    return gauge


def experiments_of(gauge: Gauge) -> BringUpExperiments | None:
    """Create the gauge's bring-up experiments, if it has any."""
    name = _WITH_READ_ONLY[gauge.profile.chip].experiments
    return resolve_name(name)(gauge) if name else None
