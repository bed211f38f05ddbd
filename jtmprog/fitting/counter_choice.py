"""Choose a log's charge counter by its values, from the columns whose headings suit one."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from jtmprog.fitting.columns import SCALES, is_counter
from jtmprog.fitting.cross_check import CrossCheck
from jtmprog.fitting.logs import Log

_Value = TypeVar("_Value")

_FULL = (99.5, 100.5)  # %
_NEARLY_FULL = 90  # %
_NEAR = 1.25  # a column within this ratio of the integrated charge may be a counter that disagrees


def choose_counter(log: Log) -> Log:
    """Return the log with at most one counter: the best named that counts, and is not a percentage."""
    options = [_with_counter(log, role) for role in log.series if is_counter(role)]
    notes = list(log.notes)
    unused = []
    for option in options:
        if _never_counts(option):
            unused.append(option)
        elif _is_percentage(option):
            label = option.heading.columns["counter"].label
            notes.append(f"{label!r} is a percentage, so it is not used as a charge counter")
        else:
            return replace(option, notes=tuple(notes))
    return replace(unused[0] if unused else _with_counter(log, ""), notes=tuple(notes))


def _with_counter(log: Log, chosen: str) -> Log:
    """Return the log with the role `chosen` as its only counter, or with none for ""."""

    def kept(by_role: Mapping[str, _Value]) -> dict[str, _Value]:
        roles = [role for role in by_role if role == chosen or not is_counter(role)]
        return {"counter" if role == chosen else role: by_role[role] for role in roles}

    return replace(
        log,
        heading=replace(log.heading, columns=kept(log.heading.columns)),
        series=kept(log.series),
        units=kept(log.units),
        assumed=frozenset(kept(dict.fromkeys(log.assumed))),
    )


def _never_counts(log: Log) -> bool:
    """Return whether the counter is always blank or zero, or has one value in every row."""
    values = np.frombuffer(log.series["counter"])
    return not (np.abs(values) > 0).any() or bool((values == values[0]).all())


def _is_percentage(log: Log) -> bool:
    """Return whether a counter with no unit stays within 0 to 100, runs to or from full, and is unlike the charge."""
    if "counter" not in log.assumed:
        return False
    if "%" in log.heading.columns["counter"].label:
        return True
    scale = SCALES[log.units["counter"]]
    values = np.frombuffer(log.series["counter"]) / scale
    known = ~np.isnan(values)
    values = values[known]
    if values.min() < 0 or not _NEARLY_FULL <= values.max() <= _FULL[1]:
        return False
    discharging = np.frombuffer(log.current)[known][1:] > 0
    change = np.diff(values)[discharging]
    falls = (change < 0).sum() > (change > 0).sum()
    if not falls and values.max() < _FULL[0]:
        return False
    check = CrossCheck(log)
    drawn = float(check.integrated.clip(min=0).sum())
    ratio = check.counter_ratio() or (float(np.ptp(values)) * scale / drawn if drawn else 0)
    return not any(1 / _NEAR <= ratio * SCALES[unit] / scale <= _NEAR for unit in ("Ah", "mAh"))
