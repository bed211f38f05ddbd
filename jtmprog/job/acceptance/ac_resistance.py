"""The pack's resistance at 1 kHz, from a battery tester. It is recorded and limited apart from the DC resistance."""

from jtmprog.golden import Golden
from jtmprog.golden.sections import ResistanceWindow
from jtmprog.measure import Bench, Measurement, Needs


def _window(golden: Golden) -> ResistanceWindow | None:
    return golden.plan.accept.ac_resistance if golden.plan.accept else None


def _is_wanted(golden: Golden, bench: Bench) -> bool:
    return _window(golden) is not None or bench.standing("ac_resistance") != "none"


def ac_resistance_needs(golden: Golden, bench: Bench) -> Needs:
    """Ask for the tester if the image limits its reading, or if the station has one."""
    return Needs(quantities=("ac_resistance",)) if _is_wanted(golden, bench) else Needs()


def judge_ac_resistance(golden: Golden, bench: Bench) -> list[Measurement]:
    """Read the tester, if it is wanted. Without a limit in the image, the reading is only recorded."""
    if not _is_wanted(golden, bench):
        return []
    window = _window(golden)
    low, high = (window.min, window.max) if window else (None, None)
    return [Measurement("ac_resistance", bench.measure("ac_resistance"), "mΩ", low, high, note="at 1 kHz")]
