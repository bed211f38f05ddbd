"""Compares what the simulated packs hold with what the operators were shown and what the records say.

It uses none of the product's rules: only the packs themselves, and the journals of what was done to them.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from tests.soak.products import CHIPS, LEAK_LIMIT, REST, STAGES

_BLOCKS_A_PACK, _BLOCKS_ANYWAY = 2, 15_000  # a leak of one record a pack is some hundreds of blocks a pack
_HEAP_MEGABYTES, _MEGABYTES = 5, 15
_LEAST_YIELD, _LOST_ANYWAY = 0.95, 1  # of each gauge's good packs: a fault can outlast the operator's three tries
# The two exceptions that no tool can prevent. Each may happen once, and once more for this many packs.
_PACKS_FOR_ONE_AWAKE, _PACKS_FOR_ONE_SEALED_BY_NOISE = 1000, 2000


@dataclass
class Verdict:
    broken: list[str] = field(default_factory=list)
    figures: list[str] = field(default_factory=list)


def _tally(counts):
    return ", ".join(f"{name} {count}" for name, count in sorted(counts.items()))


# Which packs may ship


def _objections(unit, evidence, cell_owners):
    """Yield each reason why this unit must not ship."""
    if unit.defect:
        yield f"it has a defect: {unit.defect}"
    if {unit.barcode, unit.lot} & evidence.held:
        yield "it is on hold"
    if not any(
        (each["board"], each["shown"]) == (unit.board, unit.board_label) for each in evidence.passes(unit, "board")
    ):
        yield f"its board did not pass as {unit.board_label}"
    if not evidence.passes(unit, "pack"):
        yield "it did not pass the pack stage"
    if any(cell_owners.get(cell, unit.number) != unit.number for cell in unit.cells):
        yield "it has the label of another pack's cell"
    tests = _final_tests(unit, evidence)
    if not tests:
        yield "it did not pass the final test"
    for each in tests:
        if each["rested"] < REST:
            yield "it had not rested"
        if each["leak"] > LEAK_LIMIT:
            yield "a cell leaks"
        if not each["sealed"] or not _has_its_identity(each, unit):
            yield "it is not sealed with its own identity"


def _final_tests(unit, evidence):
    """Return the pack as it was at its final PASS. A kill may come between the record of that and the journal's."""
    killed = evidence.events_of(unit, "scrapped", "final")
    return evidence.passes(unit, "final") or (evidence.events_of(unit, "seated", "final")[-1:] if killed else [])


def _shipping(evidence, verdict):
    """A status belongs to a barcode. Where two packs have one, it is about the pack that passed under it."""
    made = [each["unit"] for each in evidence.events("result") if (each["stage"], each["outcome"]) == ("pack", "pass")]
    cell_owners = {cell: number for number in reversed(made) for cell in evidence.units[number].cells}
    by_barcode = defaultdict(list)
    for unit in evidence.units.values():
        by_barcode[unit.barcode].append(unit)
    stopped = Counter()
    for units in by_barcode.values():
        tested = [unit for unit in units if evidence.passes(unit, "final")]
        for unit in tested or [unit for unit in units if evidence.passes(unit, "pack")] or units:
            objections = list(_objections(unit, evidence, cell_owners))
            status = "{status}. {reason}".format_map(evidence.statuses[unit.barcode])
            if objections and evidence.is_shippable(unit):
                verdict.broken.append(f"{unit.barcode} is shippable, and {objections[0]}.")
            if not objections and tested and len(units) == 1 and not evidence.is_shippable(unit):
                verdict.broken.append(f"{unit.barcode} passed every stage, and is {status}")
    for unit in evidence.units.values():
        held = "on hold" if {unit.barcode, unit.lot} & evidence.held else ""
        stopped.update(filter(None, [unit.defect or unit.slip or held]))
    statuses = Counter(each["status"] for each in evidence.statuses.values())
    verdict.figures += [f"{len(evidence.units)} packs: {_tally(stopped)}", f"statuses: {_tally(statuses)}"]


def good_units(evidence):
    """Return the units that have no defect, were handled rightly, and met no hold and no kill."""
    ever_held = {each["code"] for each in evidence.events("hold")}
    barcodes = Counter(unit.barcode for unit in evidence.units.values())
    lost = {each["unit"] for each in evidence.events("scrapped", "misscanned")}
    return [
        unit
        for unit in evidence.units.values()
        if not unit.defect
        and unit.slip in ("", "early, then rested")
        and barcodes[unit.barcode] == 1
        and unit.number not in lost
        and not {unit.barcode, unit.lot} & ever_held
    ]


def _good_packs(evidence, verdict):
    """Good packs that were handled rightly must ship, or a line that refuses everything would break no rule."""
    good = good_units(evidence)
    for unit in good:
        for each in evidence.events_of(unit, "result"):
            if each["outcome"] == "fail" and each["shown"] == each["label"]:
                verdict.broken.append(f"{each['label']} is good, and failed as {each['kind']}: {each['said']}")
    shares = []
    for chip in CHIPS:
        shipped = [evidence.is_shippable(unit) for unit in good if unit.chip == chip]
        shares.append(f"{chip} {sum(shipped)} of {len(shipped)}")
        if sum(shipped) < _LEAST_YIELD * len(shipped) - _LOST_ANYWAY:
            verdict.broken.append(f"Too few good packs are shippable: {shares[-1]}.")
    if not any(map(evidence.is_shippable, good)):
        verdict.broken.append("No good pack is shippable.")
    verdict.figures.append(f"good, handled rightly and shippable: {', '.join(shares)}")
    verdict.figures.append(f"scrapped by a kill: {len(evidence.events('scrapped'))}")


def _recalls(evidence, verdict):
    """The records have a pack once the pack stage has judged it or written to it. A refused scan makes no pack."""
    runs = [each for each in evidence.events("result") if each["stage"] == "pack" and each["shown"] == each["label"]]
    made = {each["unit"] for each in runs if each["outcome"] in ("pass", "fail") or each["written"]}
    # These runs were cut short, or met another pack, so the journal cannot tell how far they came.
    begun = {each["unit"] for each in evidence.events("scrapped", "misscanned")}
    begun |= {each["unit"] for each in runs if each["outcome"] in ("error", "aborted") and each["steps"]}
    for lot, found in evidence.recalls.items():
        units = [unit for unit in evidence.units.values() if unit.lot == lot]
        missed = {unit.barcode for unit in units if unit.number in made} - found
        wrong = found - {unit.barcode for unit in units if unit.number in made | begun}
        verdict.broken += [f"The recall of {lot} missed {barcode}." for barcode in sorted(missed)]
        verdict.broken += [f"The recall of {lot} found {barcode}, which is not of it." for barcode in sorted(wrong)]
    total = sum(map(len, evidence.recalls.values()))
    verdict.figures.append(f"recalls: {len(evidence.recalls)} lots, {total} packs found, {len(made)} known to be made")


# What is in the chips


def _has_its_identity(seen, unit):
    """A JT2002 has only a serial number from the database, which `_serials` and `_passes` judge."""
    if unit.chip == "bq2060a":
        return int(seen["serial"]) == int(unit.barcode[-4:])
    return seen["identity"] in (unit.barcode, None)


def _sealed_by_noise(seen):
    """The JTM6002's bus has no checksum, and one flipped bit makes SEALED of another command."""
    return seen["sealed"] and seen["flipped"] and seen["identity"] == ""


def _seals(evidence):
    for seen in evidence.events("result", "left"):
        unit = evidence.units[seen["unit"]]
        if not seen["sealed"] or _sealed_by_noise(seen):
            continue
        if seen["stage"] == "board":
            yield f"The board {seen['label']} is sealed."
        elif not _has_its_identity(seen, unit):
            yield f"The pack labelled {seen['label']} is sealed as {seen['identity'] or seen['serial']!r}."
        if unit.defect not in ("", "leak"):  # a leak shows only after the rest
            yield f"{seen['label']} is sealed, and has a defect: {unit.defect}."


def _exceptions(evidence, verdict):
    """What no tool can prevent is counted, up to a cap. A pack that may be awake needs its warning."""
    left = [each for each in evidence.events("left") if each["stage"] != "board"]
    awake = [each for each in left if each["passed"] and not each["asleep"]]
    verdict.broken += [f"{each['label']} passed, and left awake." for each in awake if not each["warned"]]
    noisy = {each["unit"] for each in evidence.events("result", "left") if _sealed_by_noise(each)}
    for name, count, packs in (
        ("left awake with a warning", sum(each["warned"] for each in awake), _PACKS_FOR_ONE_AWAKE),
        ("sealed blank by a flipped bit", len(noisy), _PACKS_FOR_ONE_SEALED_BY_NOISE),
    ):
        cap = 1 + len(evidence.units) // packs
        verdict.figures.append(f"{name}: {count} (cap {cap})")
        if count > cap:
            verdict.broken.append(f"{count} packs were {name}, and the cap is {cap}.")


def _serials(evidence):
    holders = defaultdict(set)
    for seen in evidence.events("result", "left"):
        chip = evidence.units[seen["unit"]].chip
        if seen["sealed"] and not _sealed_by_noise(seen) and chip != "bq2060a":  # its barcode gives it its serial
            holders[chip, seen["serial"]].add(seen["unit"])
    for (chip, serial), numbers in holders.items():
        if len(numbers) > 1:
            yield f"The {chip} serial {serial} is in {sorted(evidence.units[each].barcode for each in numbers)}."


def _passes(evidence):
    passes = [each for each in evidence.events("result") if each["outcome"] == "pass"]
    for each in passes:
        label = each["label"]
        unit = evidence.units[each["unit"]]
        record = evidence.records.get(each["record"])
        is_made = each["stage"] == "board" or (each["sealed"] and _has_its_identity(each, unit))
        if each["shown"] != label or not is_made:
            yield f"PASS was shown for {each['shown']} over {label}, which holds {each['identity']!r}."
        if record is None or (record.outcome, record.barcode) != ("pass", label):
            yield f"The PASS of {label} has no matching record in the central database."
        elif each["stage"] == "pack":
            if unit.chip != "bq2060a" and str(record.serial) != each["serial"]:
                yield f"{label} has the serial {each['serial']}, and its record has {record.serial}."
            recorded = sorted(code for codes in record.components.values() for code in codes)
            if recorded != sorted([unit.board_label, unit.lot, *unit.cells]):
                yield f"{label} is recorded with other components than it has: {recorded}."
    for (label, stage), count in Counter((each["shown"], each["stage"]) for each in passes).items():
        if count > 1:
            yield f"{label} passed the {stage} stage {count} times."


# The stations


def _stations(evidence):
    events = evidence.events
    yield from (each["what"] for each in events("broken"))
    yield from (violation for each in events("bench") for violation in each["violations"])
    yield from (f"Left on at the end: {each['what']}." for each in events("left on"))
    yield from (f"The line stopped: {each['said']}" for each in events("stop") if each["kind"] != "clock")
    yield from (each["said"] for each in events("result", "refused scan") if each["kind"] == "internal")


def _memory(evidence, verdict):
    """Judge each station's longest life, from a third of the way on, when its caches have filled."""
    lives = defaultdict(list)
    for each in evidence.events("memory"):
        lives[each["life"]].append(each)
    for stage in STAGES:
        samples = max((each for life, each in lives.items() if life.startswith(stage)), key=len, default=[])
        if len(samples) < 3:
            continue
        first = samples[len(samples) // 3]
        last = samples[-1]
        packs = last["packs"] - first["packs"]
        figure = f"{first['mb']:.0f} to {last['mb']:.0f} MB resident, {first['heap']:.1f} to {last['heap']:.1f} MB"
        figure += f" of heap in use, and {first['blocks']} to {last['blocks']} blocks, over {packs} packs"
        verdict.figures.append(f"memory at {stage}: {figure}")
        if (
            last["blocks"] - first["blocks"] > _BLOCKS_ANYWAY + _BLOCKS_A_PACK * packs
            or last["heap"] - first["heap"] > _HEAP_MEGABYTES
            or last["mb"] - first["mb"] > _MEGABYTES
        ):
            verdict.broken.append(f"Memory at {stage} grew from {figure}.")


def _figures(evidence):
    struck = {each["life"]: each["struck"] for each in evidence.events("bench")}
    faults = Counter(each["what"] for each in evidence.events("fault")) + Counter(instrument=sum(struck.values()))
    yield f"disruptions: {_tally(evidence.disruptions)}"
    yield f"{faults.total()} faults: {_tally(faults)}"
    for stage in STAGES:
        results = [each for each in evidence.events("result") if each["stage"] == stage]
        yield f"results at {stage}: " + _tally(Counter(f"{each['outcome']} {each['kind']}".strip() for each in results))
    yield f"stops for the clock: {len(evidence.events('stop'))}"


def judge(evidence):
    verdict = Verdict()
    for rule in (_shipping, _good_packs, _recalls, _exceptions, _memory):
        rule(evidence, verdict)
    verdict.broken += [*_seals(evidence), *_serials(evidence), *_passes(evidence), *_stations(evidence)]
    verdict.broken = list(dict.fromkeys(verdict.broken))
    verdict.figures += _figures(evidence)
    return verdict
