"""Refusing, with no word to the pack, a set-up that could never finish the job."""

from dataclasses import dataclass

from jtmprog.bench.instrument_bench import InstrumentBench
from jtmprog.errors import BadInput, Refused, Unsupported
from jtmprog.gauges.abilities import Calibratable, Keyed, Routed, Shippable
from jtmprog.gauges.gauge import Gauge
from jtmprog.golden import Golden
from jtmprog.golden.rules import pulse_current
from jtmprog.golden.sections import AcceptPlan
from jtmprog.job.acceptance.cells import gauge_tells_cells_apart, taps_of
from jtmprog.job.acceptance.limits import needing_cells
from jtmprog.measure import REST, Needs, Stimulus
from jtmprog.service.pack import Pack
from jtmprog.station.fixture import permit


@dataclass(frozen=True)
class Ready:
    needs: Needs
    signer: str
    warnings: list[str]


def preflight(pack: Pack, golden: Golden, *, final_test: bool = False) -> Ready:
    """`final_test`: only the checks of a finished pack will be run."""
    pack.check_image(golden)
    port, fixture, plan, gauge = pack.port, pack.fixture, golden.plan, pack.port.gauge()
    signer = fixture.station.approve(golden, pack.profile)
    if port.backend.urls["pack"] is None and (final_test or plan.calibration or plan.shipping or plan.accept):
        message = "This image needs the gauge itself, and only its EEPROM is wired."
        raise Refused(message, kind="no-port", hint="Give --port too.")
    bench = fixture.bench(port.clock, port.backend.instruments())
    needs = Needs() if final_test else _needs_of_making(pack, gauge, golden)
    if not fixture.has_bare_board:
        needs += _needs_of_judging(golden, bench, needs)
    elif final_test and (limited := needing_cells(golden)):
        raise BadInput(
            f"The image limits {', '.join(limited)}, and this fixture is for a bare board, which has no cells.",
            kind="bench",
            hint="Run the final test on a fixture without `live_cells: false`.",
        )
    permit(bench, needs, golden.values)
    return Ready(needs, signer, bench.check_due(port.backend.today()))


def _needs_of_making(pack: Pack, gauge: Gauge, golden: Golden) -> Needs:
    plan = golden.plan
    _check_route(gauge, golden)
    check_keys(gauge, golden)
    _check_shipping(pack, gauge, golden)
    if plan.protection and plan.protection.test != "none":
        pack.fixture.for_protection(plan.protection, pack.port.clock, pack.port.backend.instruments())
    if plan.calibration is None:
        return Needs()
    if not isinstance(gauge, Calibratable):
        raise Unsupported(f"The {gauge.title} cannot be calibrated.", hint="Leave `calibration` out of the image.")
    return gauge.calibration(plan.calibration, golden.values).needs()


def _check_route(gauge: Gauge, golden: Golden) -> None:
    if isinstance(gauge, Routed):
        gauge.check_route()
    if golden.plan.seal and not gauge.reads_back and not golden.plan.seal_on_partial_verify:
        raise Refused(
            "Over this port only some fields can be read back, and a pack is not sealed on that.",
            kind="no-port",
            hint="Give --eeprom-port, or accept it with `seal_on_partial_verify: true` in the image.",
        )


def check_keys(gauge: Gauge, golden: Golden) -> None:
    """Refuse to make a pack without the keys that the image names, or with keys that could not be derived again."""
    keys, identity = gauge.link.keys, golden.plan.identity
    if golden.plan.key_fingerprint and keys is None:
        raise Refused(
            f"The image needs the key file with the fingerprint {golden.plan.key_fingerprint}, and none is given.",
            kind="wrong-key-file",
            hint="Give this product's key file with --keys.",
        )
    if keys and keys.per_pack and isinstance(gauge, Keyed):
        field = gauge.barcode_field
        if identity is None or identity.fields.get(field) != "{barcode}":
            raise BadInput(
                f"These keys follow from each pack's barcode, and the image does not store that in {field}.",
                kind="no-barcode",
                hint=f'Give the image `identity: {{fields: {{{field}: "{{barcode}}"}}}}`.',
            )


def _check_shipping(pack: Pack, gauge: Gauge, golden: Golden) -> None:
    shipping = golden.plan.shipping
    if shipping and not isinstance(gauge, Shippable):
        raise Unsupported(f"The {gauge.title} has no shipping sequence.", hint="Leave `shipping` out of the image.")
    if shipping and shipping.vfc_calibration != "none" and pack.fixture.has_bare_board:
        raise Refused(
            "The VFC calibration needs power for ten minutes, and this bare board loses it when the job ends.",
            kind="loses-power",
            hint="Leave `vfc_calibration` to the station that has the finished pack.",
        )


def _require_tap_meters(golden: Golden, bench: InstrumentBench) -> None:
    taps = taps_of(golden)
    if not taps or any(bench.standing(tap) != "instrument" for tap in taps):
        raise BadInput(
            "The image limits the imbalance, and neither a calibrated gauge nor the bench measures each cell.",
            kind="bench",
            hint="Name a meter for each tap in the station file, or leave `imbalance` out.",
        )


def _needs_of_judging(golden: Golden, bench: InstrumentBench, calibration: Needs) -> Needs:
    accept = golden.plan.accept or AcceptPlan()
    if accept.imbalance and not gauge_tells_cells_apart(golden):
        _require_tap_meters(golden, bench)
    pulsed = any(each.current_ma and not each.taps_mv for each in calibration.stimuli)
    if accept.resistance and not pulsed:
        return Needs((REST, Stimulus(current_ma=pulse_current(golden.profile, golden.plan, golden.values))))
    return Needs()
