"""What the `seal` step and the final test's seal check decide, with a stand-in for the gauge."""

from types import SimpleNamespace
from unittest.mock import Mock, call

import pytest

from jtmprog.errors import JtmprogError, PackState
from jtmprog.gauges.abilities import Keyed, Shippable
from jtmprog.gauges.gauge import Access, Gauge
from jtmprog.golden.sections import ShippingPlan
from jtmprog.job.steps.seal import seal
from jtmprog.job.steps.seal_check import check_seal
from jtmprog.measure import Measurement
from tests.golden.variants import BQ, variant

ASLEEP = {"storage_mode": True}


class FullGauge(Gauge, Keyed, Shippable):
    """The interface of a gauge that has keys and a shipping sequence."""


def error_kind(action, argument):
    try:
        action(argument)
    except JtmprogError as error:
        return error.kind
    return None


@pytest.mark.parametrize(
    ("sections", "kind_of_gauge", "reads_back", "live_cells", "kind"),
    [
        ({"seal": True}, Gauge, True, False, None),
        ({"seal": True}, Gauge, False, True, "no-port"),
        ({"seal": True, "seal_on_partial_verify": True}, Gauge, False, True, None),
        ({"shipping": ASLEEP}, FullGauge, False, False, None),
        ({"shipping": ASLEEP}, Gauge, True, True, "unsupported"),
        ({"shipping": {"vfc_calibration": "chip", "remaining_capacity": "measured"}}, FullGauge, True, True, None),
        ({"shipping": {"vfc_calibration": "chip"}}, FullGauge, True, False, "loses-power"),
        ({"shipping": {"remaining_capacity": "measured"}}, FullGauge, True, False, "bench"),
    ],
)
def test_a_set_up_that_cannot_seal_or_ship_is_refused(sections, kind_of_gauge, reads_back, live_cells, kind):
    setup = SimpleNamespace(
        golden=variant(BQ, **sections),
        gauge=Mock(kind_of_gauge, reads_back=reads_back, title="gauge"),
        fixture=SimpleNamespace(spec=SimpleNamespace(live_cells=live_cells)),
    )
    assert error_kind(seal.preflight, setup) == kind


def job_for(sections, *, access=Access.UNSEALED, simulated_board=False, factory_keys=()):
    golden = variant(BQ, **sections)
    gauge = Mock(FullGauge)
    gauge.access.return_value = access
    gauge.factory_keys.side_effect = {"memory": factory_keys}.get
    measurements = [Measurement("charge", 50, "%"), Measurement("charge_uncertainty", 5, "%")]
    warnings = []
    return SimpleNamespace(
        golden=golden,
        plan=golden.plan,
        gauge=gauge,
        memory="memory",
        fixture=SimpleNamespace(simulated_board=simulated_board),
        attempt=SimpleNamespace(measurements=measurements, warnings=warnings),
        warn=warnings.append,
    )


def ships(seal, **plan):
    return [call.ship(ShippingPlan(**plan), seal=seal)]


SEALS = [call.seal()]


@pytest.mark.parametrize(
    ("seals", "shipping", "options", "calls", "warning"),
    [
        (True, None, {}, SEALS, ""),
        (True, None, {"simulated_board": True}, SEALS, ""),
        (True, None, {"factory_keys": ["unseal", "auth"]}, SEALS, "the factory's unseal, auth key"),
        (True, ASLEEP, {}, ships(True, **ASLEEP), ""),
        (False, ASLEEP, {"factory_keys": ["unseal"]}, ships(False, **ASLEEP), ""),
        (True, {"remaining_capacity": "measured"}, {}, ships(True, remaining_capacity=2200), ""),
        (True, {"remaining_capacity": 100}, {}, ships(True, remaining_capacity=100), "hold far more"),
        (True, ASLEEP, {"access": Access.SEALED}, SEALS, "already sealed"),
        (True, ASLEEP, {"simulated_board": True}, SEALS, "simulated bare board"),
        (False, ASLEEP, {"simulated_board": True}, [], "simulated bare board"),
    ],
)
def test_the_step_seals_and_ships_only_as_the_image_says(seals, shipping, options, calls, warning):
    job = job_for({"seal": seals, "shipping": shipping}, **options)
    result = seal.run(job)
    assert [each for each in job.gauge.method_calls if each[0] in ("seal", "ship")] == calls
    assert job.shipped == job.gauge.ship.called
    assert [warning in each for each in job.attempt.warnings] == ([True] if warning else [])
    assert result == "confirmed" if seals else result.status == "skipped"


@pytest.mark.parametrize(
    ("shows_seal", "recorded_state", "faults", "kind"),
    [
        (True, PackState.WRITTEN, None, None),
        (False, PackState.SEALED, None, "not-sealed"),
        (None, PackState.SEALED, None, None),
        (None, PackState.SEALED, ["not-accepted"], None),
        (None, PackState.SEALED, ["not-sealed"], "no-port"),
        (None, PackState.WRITTEN, [], "not-sealed"),
        (None, None, [], "no-port"),
    ],
)
def test_the_record_proves_the_seal_only_where_the_bus_cannot(shows_seal, recorded_state, faults, kind):
    job = SimpleNamespace(
        gauge=SimpleNamespace(shows_seal=lambda: shows_seal),
        making_record=recorded_state and SimpleNamespace(pack_state=recorded_state),
        disposition=None if faults is None else Mock(faults=[Mock(error_kind=each) for each in faults]),
    )
    assert error_kind(check_seal.run, job) == kind
    if kind is None:
        assert check_seal.run(job).startswith("found sealed" if shows_seal else "sealed by its record")
