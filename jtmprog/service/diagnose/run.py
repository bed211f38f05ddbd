"""Runs a diagnosis: reads the pack, finds its record, judges it, and measures its resistance if that is safe."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from jtmprog.bench.instrument_bench import InstrumentBench
from jtmprog.errors import BadInput, Refused
from jtmprog.gauges.gauge import Gauge
from jtmprog.gauges.polling import polls
from jtmprog.gauges.sampler import Sampler
from jtmprog.golden.rules import pulse_current
from jtmprog.measure import REST, TAPS, Measurement, Stimulus
from jtmprog.records.database import Database
from jtmprog.service.diagnose import condition, record_checks
from jtmprog.service.diagnose.cells import Judged, judge_cells
from jtmprog.service.diagnose.design import PackDesign, pack_design
from jtmprog.service.diagnose.limits import return_limits
from jtmprog.service.diagnose.lookup import PackRecord, RecordSearch
from jtmprog.service.diagnose.reading import PackSnapshot, read_identity, read_snapshot, read_voltage_and_current
from jtmprog.service.diagnose.results import Diagnosis, Finding
from jtmprog.service.pack import Pack

_LONGEST_SLEEP = 45.0  # seconds. A sleeping gauge may take two of its slow conversions to notice a load
_FLOWING = 0.5  # of the load that was asked for


def diagnose(pack: Pack, databases: Sequence[Database] = (), label: str = "", *, load: bool = True) -> Diagnosis:
    """Diagnose a returned pack, without unlocking it or storing anything in it. `label` is its barcode, if known."""
    if not pack.has_gauge:
        raise Refused(
            "A diagnosis needs the gauge itself, and only its EEPROM is wired.", kind="no-port", hint="Give --port."
        )
    if pack.fixture.has_bare_board or pack.fixture.powers_board:
        message = "This fixture is for bare boards, and a returned pack has live cells."
        raise Refused(message, kind="live-cells", hint="Use a fixture without `live_cells: false`.")
    port = pack.port
    with pack.fixture.opened(port) as bench, _connected(pack) as gauge:
        simulated = None if port.backend.replayed else pack.simulated
        identity = read_identity(gauge)
        search = RecordSearch(databases, simulated, pack.profile.chip, identity)
        match = search.find(label, lambda record: record_checks.compare_settings(gauge, record).ok)
        result = Diagnosis(pack.simulated, found_by=match.found_by, findings=list(match.findings))
        if match.record:
            _compare_with_record(result, gauge, match.record)

        sampler = Sampler(gauge, port.observed(bench))
        snapshot = _read_at_rest(gauge, bench, sampler)
        result.identity = snapshot.names | {name: text for name, text in identity.items() if text}
        design = pack_design(pack.profile, snapshot, match.record)
        result.cells = str(design)
        snapshot = _with_tap_meters(snapshot, sampler, design.cells)
        then = match.record.measurements if match.record else {}
        result.findings += record_checks.lost_data_findings(gauge, snapshot, match.record)
        if not snapshot.blank:  # or else every reading is scaled by erased constants
            _judge_at_rest(result, snapshot, design, then)

        current = _load_current(snapshot, match.record)
        why_not = _why_no_load(pack, sampler, result, current) if load else "no load was wanted"
        why_not = why_not or _bench_refusal(bench, current)
        if why_not:
            result.measurements.append(Measurement("resistance", None, "mΩ", note=why_not))
        else:
            _add(result, _resistance(gauge, sampler, snapshot, design, current, then.get("resistance")))
    result.conclude(then)
    return result


@contextmanager
def _connected(pack: Pack) -> Iterator[Gauge]:
    """Connect as `Pack.visit` does, but leave the gauge's registers as its last host set them."""
    gauge = pack.port.gauge()
    pack.tracker = gauge.tracker
    with gauge.reading_session():
        gauge.identify()
        yield gauge


def _add(result: Diagnosis, judged: Judged) -> None:
    result.measurements += judged[0]
    result.findings += judged[1]


def _compare_with_record(result: Diagnosis, gauge: Gauge, record: PackRecord) -> None:
    result.record = record.making
    result.barcode = record.making.barcode
    result.status = record.disposition.status
    result.settings = record_checks.compare_settings(gauge, record)
    result.findings += record_checks.settings_findings(result.settings)
    result.findings += record_checks.seal_findings(gauge, record)
    result.findings += record_checks.status_findings(record)


def _read_at_rest(gauge: Gauge, bench: InstrumentBench, sampler: Sampler) -> PackSnapshot:
    meters = sampler.instruments("voltage")
    bench.permit((), meters)
    sampler.restarted()  # it may have slept for months, so its readings are stale
    return read_snapshot(gauge, sampler.await_fresh(meters))


def _with_tap_meters(pack: PackSnapshot, sampler: Sampler, cells: int) -> PackSnapshot:
    taps = sampler.instruments(*TAPS[:cells]) if 1 < cells <= len(TAPS) else []
    return replace(pack, meters=pack.meters | {tap: sampler.bench.measure(tap) for tap in taps})


def _judge_at_rest(result: Diagnosis, pack: PackSnapshot, design: PackDesign, then: dict[str, Measurement]) -> None:
    _add(result, judge_cells(pack, design))
    names = {each.name for each in result.findings}
    is_empty = bool(names & {"empty", "deep-discharge"})
    if "open-sense-wire" not in names:  # which also explains a wrong pack voltage
        _add(result, condition.judge_terminals(pack, design, is_empty=is_empty))
    _add(result, condition.judge_temperature(pack, design))
    _add(result, condition.judge_capacity(pack, then))
    result.measurements.append(Measurement("charge_shown", pack.charge_percent, "%", note="by the gauge"))
    _add(result, condition.judge_flags(pack, then, is_empty=is_empty))


def _load_current(pack: PackSnapshot, record: PackRecord | None) -> float:
    """Return the load in mA, negative: the one that the pack had when new. It is 0 if the capacity is not known."""
    if record and record.golden:
        return pulse_current(record.golden.profile, record.golden.plan, record.golden.values)
    limits = return_limits()
    capacity = (pack.design_capacity or 0) if pack.capacity_unit == "mAh" else 0
    return -round(min(limits.load_rate * capacity, limits.largest_load))


def _why_no_load(pack: Pack, sampler: Sampler, result: Diagnosis, current: float) -> str:
    source = pack.fixture.spec.sources.load
    if source is None or source.use == "simulated":
        has_load = pack.port.backend.instruments() is not None and bool(sampler.instruments("current"))
    else:
        has_load = bool(source.instrument)
    if not has_load:
        return "the station has no load"
    if any(each.forbids_load for each in result.findings):
        return "the pack was not loaded in this condition"
    return "" if current else "the pack does not give its capacity, so no load is known to be safe"


def _bench_refusal(bench: InstrumentBench, current: float) -> str:
    try:
        bench.permit((REST, Stimulus(current_ma=current)), ())
    except BadInput:
        return f"the station's load cannot draw {-current:g} mA"
    return ""


def _under_load(gauge: Gauge, sampler: Sampler, current: float) -> tuple[float | None, float]:
    """Apply the load, and return the voltage and the current once it flows. Meters are preferred to the gauge."""
    quantities = sampler.instruments("voltage", "current")

    def observe() -> tuple[float | None, float]:
        meters = sampler.await_fresh(quantities)
        voltage, drawn = read_voltage_and_current(gauge)
        return meters.get("voltage", voltage), meters.get("current", drawn or 0)

    sampler.apply(Stimulus(current_ma=current))
    for waited in polls(sampler.clock, 0 if len(quantities) == 2 else _LONGEST_SLEEP, sampler.period):
        voltage, drawn = observe()
        if drawn < _FLOWING * current:
            if not waited:
                return voltage, drawn
            sampler.disturb()  # that conversion was partly at rest
            return observe()
    return None, 0


def _resistance(
    gauge: Gauge, sampler: Sampler, rest: PackSnapshot, design: PackDesign, current: float, then: Measurement | None
) -> Judged:
    """Measure the DC resistance with one load pulse, as the acceptance test does."""
    loaded, drawn = _under_load(gauge, sampler, current)
    seconds = sampler.applied_for
    sampler.finish()
    resting = rest.meters.get("voltage", rest.voltage_mv)
    if not drawn or loaded is None or resting is None:
        text = f"The pack gave no current to a load of {-current:g} mA. A protection switch, fuse or joint is open."
        finding = Finding("no-output", "fault", "No output", text, "Check the load and its leads first.")
        return [Measurement("resistance", None, "mΩ", note="the load current does not flow")], [finding]
    note = f"by the {'meter' if 'voltage' in rest.meters else 'gauge'}, after {seconds:.1f} s at {drawn:.0f} mA"
    now = Measurement("resistance", round(1000 * (loaded - resting) / drawn, 1) + 0.0, "mΩ", note=note)
    assert design.chemistry is not None  # unknown cells forbid a load
    most = design.chemistry.most_resistance(design.cells, rest.design_capacity or 0)
    return condition.judge_resistance(now, then, most)
