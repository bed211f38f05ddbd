"""Which error a pack's failed checks give (the table of error kinds in docs/acceptance.md)."""

import pytest

from jtmprog.errors import Refused
from jtmprog.golden.sections import AcceptPlan
from jtmprog.job.acceptance import failures
from jtmprog.measure import Measurement
from jtmprog.profile.chemistry import find_chemistry

HINTS = {"unsafe": "Quarantine", "needs-charge": "Send it to be charged"}


def cell(millivolts):
    return Measurement("cell_1", millivolts, "mV", 3500, 3900)


def flag(name):
    return Measurement(name, 1, "", 0, 0)


def rejection(*failed):
    return failures.rejection(list(failed), find_chemistry("li-ion"))


@pytest.mark.parametrize(
    ("failed", "kind"),
    [
        ([cell(4250)], "not-accepted"),
        ([cell(4251)], "unsafe"),
        ([cell(1500)], "needs-charge"),
        ([cell(3400), cell(1499)], "unsafe"),
        ([cell(3400), cell(4000)], "not-accepted"),
        ([Measurement("cell_1", 4000, "mV", high=3900)], "not-accepted"),
        ([cell(3400), flag("under_voltage_flag")], "needs-charge"),
        ([cell(3400), flag("under_voltage_flag"), flag("discharge_fet_off")], "needs-charge"),
        ([cell(3400), flag("discharge_fet_off")], "not-accepted"),
        ([flag("under_voltage_flag")], "not-accepted"),
        ([Measurement("cell_count", 3, "cells", 4, 4)], "not-accepted"),
        ([Measurement("imbalance", 500, "mV", high=30)], "not-accepted"),
        ([Measurement("imbalance", 501, "mV", high=30)], "unsafe"),
        ([Measurement("pack_temperature", 60, "°C", high=35)], "not-accepted"),
        ([Measurement("pack_temperature", 60.1, "°C", high=35)], "unsafe"),
        ([Measurement("resistance", 900, "mΩ", high=100)], "not-accepted"),
    ],
)
def test_the_most_dangerous_failure_decides_the_kind(failed, kind):
    error = rejection(*failed)
    assert error.kind == kind
    assert error.hint.startswith(HINTS.get(kind, ""))
    assert error.message.startswith("The pack is out of limits")
    assert "test it again later" not in error.hint


def test_an_unfinished_vfc_calibration_only_needs_time():
    error = rejection(Measurement("vfc_calibrated", 0, "", 1, 1))
    assert (error.kind, error.message) == ("not-accepted", "The pack is out of limits: vfc_calibrated is no.")
    assert "test it again later" in error.hint


def test_the_message_gives_each_value_and_the_limit_that_it_broke():
    described = "cell_1 is 3400 mV, under 3500; cell_1 is 4000 mV, over 3900; hot is yes."
    assert rejection(cell(3400), cell(4000), flag("hot")).message.endswith(described)


@pytest.mark.parametrize("name", ["firmware", "chem_id"])
def test_only_a_listed_version_is_accepted(name):
    accept = AcceptPlan(**{name: [0x0104, 0x0105]})
    failures.require_versions(accept, {name: 0x0105})
    with pytest.raises(Refused, match=f"{name} is 0x0106, and the image accepts 0x0104 or 0x0105") as refusal:
        failures.require_versions(accept, {name: 0x0106})
    assert refusal.value.kind == "wrong-chip"


def test_a_gauge_that_runs_on_another_image_is_a_mismatch():
    error = failures.image_not_loaded()
    assert (error.kind, error.outcome) == ("mismatch", "fail")
