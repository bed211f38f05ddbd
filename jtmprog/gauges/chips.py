"""The list of chips. Each has a driver, and a profile and a simulator under its name. They load only when used."""

from dataclasses import dataclass
from pkgutil import resolve_name

from jtmprog.gauges.examination import Examination
from jtmprog.gauges.gauge import Gauge, Link
from jtmprog.image.profile import Profile


@dataclass(frozen=True)
class Chip:
    driver: str  # module:class
    examination: str = ""  # the experiments of `bring-up`, if it has any


# In the order in which they are looked for.
DRIVERS = {
    "jtm6002": Chip("jtmprog.gauges.jtm6002.driver:Jtm6002", "jtmprog.gauges.jtm6002.examination:Jtm6002Examination"),
    "bq2060a": Chip("jtmprog.gauges.sbs.bq2060a:Bq2060a", "jtmprog.gauges.sbs.examination:Bq2060aExamination"),
    "jt2002": Chip("jtmprog.gauges.sbs.jt2002:Jt2002", "jtmprog.gauges.sbs.examination:SbsExamination"),
}


def make_gauge(profile: Profile, link: Link) -> Gauge:
    gauge: Gauge = resolve_name(DRIVERS[profile.chip].driver)(profile, link)
    return gauge


def examination_of(gauge: Gauge) -> Examination | None:
    name = DRIVERS[gauge.profile.chip].examination
    return resolve_name(name)(gauge) if name else None
