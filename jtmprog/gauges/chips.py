"""The list of chips. A new one is a profile, a driver named here, and a simulator named in `sim.chips`."""

from importlib import import_module

from jtmprog.gauges.gauge import Gauge, Link
from jtmprog.image.profile import Profile

# In the order in which they are looked for. Imported only when used, to keep start-up short.
DRIVERS = {
    "jtm6002": "jtmprog.gauges.jtm6002.driver:Jtm6002",
    "bq2060a": "jtmprog.gauges.sbs.bq2060a:Bq2060a",
    "jt2002": "jtmprog.gauges.sbs.jt2002:Jt2002",
}


def make_gauge(profile: Profile, link: Link) -> Gauge:
    module, name = DRIVERS[profile.chip].split(":")
    gauge: Gauge = getattr(import_module(module), name)(profile, link)
    return gauge
