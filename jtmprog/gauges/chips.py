"""The list of chips. Each has a driver, and a profile and a simulator under its name. They load only when used."""

from dataclasses import dataclass
from pkgutil import resolve_name

from jtmprog.gauges.bring_up import BringUpExperiments
from jtmprog.gauges.gauge import Gauge, GaugeLink
from jtmprog.profile import Profile


@dataclass(frozen=True)
class ChipDriver:
    driver: str  # module:class
    examination: str = ""  # the experiments of `bring-up`, if it has any


# In the order in which they are looked for.
DRIVERS = {
    "jtm6002": ChipDriver(
        "jtmprog.gauges.jtm6002.driver:Jtm6002", "jtmprog.gauges.jtm6002.bring_up:Jtm6002Experiments"
    ),
    "bq2060a": ChipDriver("jtmprog.gauges.sbs.bq2060a:Bq2060a", "jtmprog.gauges.sbs.bring_up:Bq2060aExperiments"),
    "jt2002": ChipDriver("jtmprog.gauges.sbs.jt2002:Jt2002", "jtmprog.gauges.sbs.bring_up:SbsExperiments"),
}


def make_gauge(profile: Profile, link: GaugeLink) -> Gauge:
    gauge: Gauge = resolve_name(DRIVERS[profile.chip].driver)(profile, link)
    return gauge


def experiments_of(gauge: Gauge) -> BringUpExperiments | None:
    name = DRIVERS[gauge.profile.chip].examination
    return resolve_name(name)(gauge) if name else None
