"""Compares a returned pack with its record: its settings, its seal, and whether it should have been shipped."""

from jtmprog.errors import PackState
from jtmprog.gauges.abilities import Versioned
from jtmprog.gauges.gauge import Gauge
from jtmprog.profile.fields import Field
from jtmprog.profile.values import Comparison, FieldComparison
from jtmprog.reports.wording import readable_name
from jtmprog.service.diagnose.lookup import PackRecord
from jtmprog.service.diagnose.reading import PackSnapshot
from jtmprog.service.diagnose.results import Finding

_MOST_NAMED = 4
_STATUS_TEXTS = {
    "unknown": "Our records show no finished test of this pack.",
    "in-process": "Our records do not show that this pack passed all of its tests in its present state.",
    "failed": "Our records show that this pack failed a test.",
    "quarantined": "Our records show that this pack was found unsafe. Do not charge it.",
    "held": "Our records show that this pack is on hold.",
    "replaced": "Our records show that this label was replaced by another.",
}


def _stays_as_made(gauge: Gauge, field: Field) -> bool:
    """Return whether neither the chip nor a host changes this field in normal use."""
    spec = gauge.profile.spec.fields[field.name]
    set_by_host = bool(spec.mirror) and gauge.profile.commands[spec.mirror].writable  # such as an alarm level
    set_by_chip = bool(spec.wander) or field.name == "vfc_offset"  # which a bq2060A measures after it is sealed
    return field.owner in ("model", "mark", "calibration") and not set_by_host and not set_by_chip


def compare_settings(gauge: Gauge, record: PackRecord) -> Comparison:
    """Compare the settings, calibration and chip versions that can be read without unlocking the pack."""
    if gauge.profile.chip != record.making.chip:  # it is read as a generic smart battery
        return Comparison(())
    values = record.values
    learnt = gauge.learnt_fields()
    names = [name for name in values.raw if name not in learnt and _stays_as_made(gauge, values.fields[name])]
    rows = list(gauge.compare_as_found(values.only(names)).rows)
    if isinstance(gauge, Versioned):
        now = {name: f"0x{number:04X}" for name, number in gauge.versions().items()}
        then = record.making.versions
        rows += [FieldComparison(name, then[name], now[name], then[name] == now[name]) for name in now if name in then]
    return Comparison(tuple(rows))


def settings_findings(settings: Comparison) -> list[Finding]:
    """Return a finding if any setting differs from the record."""
    rows = settings.differences
    if not rows:
        return []
    named = ", ".join(readable_name(row.field).lower() for row in rows[:_MOST_NAMED])
    more = f", and {len(rows) - _MOST_NAMED} more" if len(rows) > _MOST_NAMED else ""
    text = f"These settings are not as the pack was made: {named}{more}."
    return [Finding("settings-changed", "fault", "Settings changed", text)]


def seal_findings(gauge: Gauge, record: PackRecord) -> list[Finding]:
    """Return a finding if the pack was sealed when it was made, and is open now."""
    if record.making.pack_state != PackState.SEALED or gauge.shows_seal() is not False:
        return []
    text = "The gauge was locked against changes when the pack was made, and is not locked now."
    return [Finding("seal-opened", "fault", "Seal opened", text)]


def status_findings(record: PackRecord) -> list[Finding]:
    """Return a finding if the records do not allow the pack to ship. The reason names people, so it is a `detail`."""
    found = record.disposition
    if found.status == "shippable":
        return []
    unsafe = found.status == "quarantined"
    detail = f"Its status is {found.status}. {found.reason}"
    text = _STATUS_TEXTS[found.status]
    return [Finding("not-shippable", "unsafe" if unsafe else "fault", "Not cleared for use", text, detail, unsafe)]


def lost_data_findings(gauge: Gauge, pack: PackSnapshot, record: PackRecord | None) -> list[Finding]:
    """Return a finding if the gauge says that its stored data is not valid."""
    lost = pack.initialized is False
    if gauge.profile.common.calibrates_together:  # this chip clears the bit until it has been calibrated
        lost = lost and bool(record and record.golden and record.golden.plan.calibration)
    if not lost and not pack.blank:
        return []
    text = "The gauge has no valid settings or calibration, so its readings and its protection cannot be trusted."
    return [Finding("data-lost", "fault", "Gauge has lost its data", text, forbids_load=True)]
