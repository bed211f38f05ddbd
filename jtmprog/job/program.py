"""The whole job for one pack."""

import secrets
from collections.abc import Callable
from contextlib import ExitStack, nullcontext
from dataclasses import dataclass
from typing import TYPE_CHECKING

from jtmprog.errors import Refused
from jtmprog.gauges.gauge import Access, Gauge, Needs
from jtmprog.image.golden import Golden
from jtmprog.image.golden.rules import implausible_constants
from jtmprog.image.profile.fields import Memory
from jtmprog.image.profile.values import Comparison, Values, compare, is_valid
from jtmprog.job.admission import Policy, admit, assign_identity, check_scan, reconcile
from jtmprog.job.attempts import Steps
from jtmprog.job.pack import Pack, require_match
from jtmprog.job.scanning import Scan
from jtmprog.job.workbench import Workbench, permit
from jtmprog.measure import Bench
from jtmprog.records.model import Attempt, Step

if TYPE_CHECKING:
    from jtmprog.records.ledger import Ledger

STEPS = (
    "protection",
    "identify",
    "unlock",
    "check",
    "write",
    "calibrate",
    "identity",
    "keys",
    "reset",
    "verify",
    "authenticate",
    "seal",
)


def new_attempt(golden: Golden, scan: Scan | None, workbench: Workbench, operator: str) -> Attempt:
    return Attempt(
        barcode=scan.barcode if scan else "",
        station=workbench.station.name,
        fixture=workbench.spec.name,
        operator=operator,
        chip=golden.profile.chip,
        image_name=golden.name,
        image_revision=golden.plan.revision,
        image_hash=golden.content_hash,
        warnings=golden.warnings,
    )


def bench_needs(pack: Pack, golden: Golden) -> Needs:
    """Refuses, with no word to the pack, a set-up that could never finish the job."""
    pack.check_image(golden)
    gauge, plan, workbench = pack.port.gauge(), golden.plan, pack.workbench or Workbench()
    if pack.port.backend.urls["pack"] is None and (plan.calibration or plan.shipping):
        raise Refused(
            "This image needs the gauge itself, and only its EEPROM is wired.", kind="no-port", hint="Give --port too."
        )
    gauge.check_route()
    if plan.seal and not gauge.can_read_back() and not plan.seal_on_partial_verify:
        raise Refused(
            "Over this port only some fields can be read back, and a pack is not sealed on that.",
            kind="no-port",
            hint="Give --eeprom-port, or accept it with `seal_on_partial_verify: true` in the image.",
        )
    needs = gauge.needs(plan.calibration, golden.values) if plan.calibration else Needs((), ())
    permit(workbench.bench(pack.port.clock, pack.port.backend.instruments()), needs, golden.values)
    if plan.protection and plan.protection.test != "none":
        workbench.for_protection(plan.protection, pack.port.clock, pack.port.backend.instruments())
    return needs


def planned_changes(pack: Pack, golden: Golden, scan: Scan | None) -> Comparison:
    pack.check_image(golden)
    parts = check_scan(golden, scan, pack.port.backend.today()) if scan else {}
    identity = assign_identity(golden, parts, pack.port.backend.today(), Attempt(), None)
    with pack.visit() as gauge:
        keys = gauge.key_values()
        gauge.unlock(full=bool(keys.raw), factory_keys=True)
        wanted = golden.values.with_raw({**golden.values.raw, **identity.raw, **keys.raw})
        return compare(wanted, gauge.read(field for field, _ in wanted.stored()))


@dataclass
class Job:
    pack: Pack
    golden: Golden
    scan: Scan | None
    attempt: Attempt  # filled in as the job goes
    ledger: "Ledger"
    policy: Policy
    on_step: Callable[[Step], None] = lambda _step: None

    def run(self, await_contact: Callable[[], None] | None = None) -> None:
        """Returns only if the pack has passed. `await_contact` is called once the board has power."""
        port, golden, attempt = self.pack.port, self.golden, self.attempt
        attempt.simulated, attempt.rework = port.simulated, self.policy.rework
        attempt.key_fingerprint = port.link.keys.fingerprint if port.link.keys else ""
        self._parts = check_scan(golden, self.scan, port.backend.today())
        needs, workbench = bench_needs(self.pack, golden), self.pack.workbench or Workbench()
        admit(attempt, self.ledger, self.policy)
        if await_contact:
            with workbench.opened(port, golden=golden):
                await_contact()
        self._step = Steps(attempt, port.clock, self.on_step)
        if golden.plan.protection and golden.plan.protection.test != "none":
            with self._step("protection"):
                report = attempt.measurements.append
                attempt.instruments = workbench.test_protection(
                    golden.plan.protection, port.clock, port.backend.instruments(), report, port
                )
        with workbench.opened(port, golden=golden) as bench:
            permit(bench, needs, golden.values)
            attempt.instruments |= port.observed(bench).identities()
            self._make(port.observed(bench))

    def _make(self, bench: Bench) -> None:
        with ExitStack() as stack:
            with self._step("identify") as step:
                gauge = stack.enter_context(self.pack.visit())
                step.detail = self.golden.profile.spec.title
            with self._step("unlock") as step:
                step.detail = f"found {gauge.access()}"
                gauge.unlock(full=True, factory_keys=True)
            try:
                self._finish(gauge, self._bring_up(gauge, bench))
            except BaseException:
                # A pack that was found sealed is sealed again only if nothing in it has changed.
                if gauge.progress.written != "nothing":
                    gauge.progress.unlocked = False
                raise

    def _read(self, gauge: Gauge) -> Memory:
        return gauge.read(self.golden.values.fields.values())

    def _bring_up(self, gauge: Gauge, bench: Bench) -> Values:
        """Write whatever the pack lacks. Returns all that it must hold from now on."""
        golden, attempt, plan = self.golden, self.attempt, self.golden.plan.calibration
        with self._step("check") as step:
            memory = self._read(gauge)
            held = golden.profile.decode(memory, golden.values.raw)
            attempt.before = held.shown()
            if is_valid(golden.profile.plain_fields, memory):
                _require_plausible(golden, held)
            identity = assign_identity(golden, self._parts, self.pack.port.backend.today(), attempt, self.ledger)
            identity, keys = reconcile(golden, identity, memory, self.policy), gauge.key_values()
            attempt.identity = identity.shown()
            wanted = golden.values.with_raw({**golden.values.raw, **identity.raw, **keys.raw})
            found = compare(wanted, memory)
            finished = found.ok and not found.unchecked
            step.detail = "already matches the image" if finished else f"{len(found.differences)} fields differ"
        if finished and plan:
            with self._step("calibrate") as step:
                if (
                    gauge.access() != Access.SEALED
                ):  # check the constants that it stores, not older ones that it runs on
                    gauge.unseal(full=True)
                    gauge.activate()
                checked = gauge.check_calibration(plan, bench)
                finished = all(each.passed is not False for each in checked)
                attempt.measurements += checked if finished or gauge.access() == Access.SEALED else []
                step.status, step.detail = (
                    ("passed", "checked, and kept") if finished else ("skipped", "checked, and out of limits")
                )
        if not finished:
            self._write(gauge, bench, identity, keys)
            memory = gauge.read(field for field in wanted.fields.values() if field.owner == "calibration")
        own = golden.profile.decode(memory, golden.values.raw)
        _require_plausible(golden, own)  # an EEPROM that was not valid has kept whatever constants it had
        kept = {name: raw for name, raw in own.raw.items() if own.fields[name].owner in ("calibration", "identity")}
        return wanted.with_raw({**kept, **wanted.raw})

    def _write(self, gauge: Gauge, bench: Bench, identity: Values, keys: Values) -> None:
        values, plan = self.golden.values, self.golden.plan.calibration
        with ExitStack() as measuring:
            with self._step("write") as step:
                if gauge.access() == Access.SEALED:
                    hint = "Run `jtmprog unseal` with --eeprom-port, power-cycle the gauge, and run again."
                    raise Refused("The pack is sealed, and is not as this image wants it.", kind="sealed", hint=hint)
                gauge.check_writable(values)
                self.ledger.save(self.attempt)
                gauge.unseal(full=True)  # a seal that is stored and has not taken hold would do so at our reset
                measuring.enter_context(gauge.measuring(plan, bench, values) if plan else nullcontext())
                step.detail = _places(gauge.write(values))
            if plan:
                with self._step("calibrate") as step:
                    gauge.calibrate(plan, bench, self.attempt.measurements.append)
                    measuring.close()
        for name, more in (("identity", identity), ("keys", keys)):
            if more.raw:
                with self._step(name) as step:
                    step.detail = _places(gauge.write(more))

    def _finish(self, gauge: Gauge, expected: Values) -> None:
        golden, attempt = self.golden, self.attempt
        with self._step("reset") as step:
            if gauge.access() == Access.SEALED:
                step.status, step.detail = "skipped", "it is sealed, and nothing was written"
            else:
                gauge.unseal(full=True)
                if why_not := gauge.reset():
                    step.status, step.detail = "skipped", why_not
                gauge.unlock(full=True, factory_keys=True)
        with self._step("verify") as step:
            memory = self._read(gauge)
            attempt.after = golden.profile.decode(memory, golden.values.raw).shown()
            found = compare(_allowing_wander(golden, expected, memory), memory)
            require_match(found, "After the reset")
            step.detail = f"{len(found.rows) - len(found.unchecked)} fields match"
            if found.unchecked:
                step.status, step.detail = "partial", f"{step.detail}; {len(found.unchecked)} could not be read"
                attempt.warnings.append(f"Verification is partial. Not checked: {', '.join(found.unchecked)}.")
            if gauge.progress.written != "nothing":
                gauge.progress.written = "all"
        if gauge.has_keys:
            with self._step("authenticate"):
                gauge.authenticate(secrets.token_bytes(20))
        if golden.plan.seal or golden.plan.shipping:
            self._seal(gauge, memory)

    def _seal(self, gauge: Gauge, memory: Memory) -> None:
        plan, attempt = self.golden.plan, self.attempt
        if plan.seal and (factory := gauge.factory_keys(memory)):
            attempt.warnings.append(
                f"Sealing with the factory's {', '.join(factory)} key(s), which anyone can look up. Give --keys."
            )
        self.ledger.save(attempt)
        shipping = plan.shipping if gauge.access() != Access.SEALED else None
        if plan.shipping and not shipping:
            attempt.warnings.append("The pack was already sealed, so its shipping sequence was not run, nor checked.")
        with self._step("seal" if plan.seal else "ship") as step:
            if shipping:
                gauge.ship(shipping, seal=plan.seal)
            elif plan.seal:
                gauge.seal()
            step.detail = "confirmed" * plan.seal
        if shipping and shipping.vfc_calibration != "none":
            with self._step("vfc_calibration") as step:
                step.status, step.detail = "started", "it takes 8 to 10 minutes, off the fixture"


def _require_plausible(golden: Golden, held: Values) -> None:
    if odd := implausible_constants(golden.profile, held):
        hint = "Check that the image is for this board. If it is, put a nominal gain in with `jtmprog df set`."
        raise Refused(f"In this pack, {odd[0]}", kind="implausible-constant", hint=hint)


def _allowing_wander(golden: Golden, expected: Values, memory: Memory) -> Values:
    """What the chip has moved by itself, and no further than it may, is expected as it now is."""
    raw = dict(expected.raw)
    for field, value in expected.stored():
        found, allowed = field.get(memory), golden.profile.spec.fields[field.name].wander
        if allowed and isinstance(found, int) and abs(found - int(value)) <= allowed:
            raw[field.name] = found
    return expected.with_raw(raw)


def _places(places: list[str]) -> str:
    return f"{len(places)} block(s) written" if places else "nothing to write"
