"""Compares what the simulated packs hold with what the operator was shown and what the centre has."""

from collections import Counter, defaultdict
from dataclasses import dataclass

_BLOCKS_A_PACK, _BLOCKS_ANYWAY = 2, 15_000  # a leak of one record a pack is some hundreds of blocks a pack
_HEAP_MEGABYTES, _MEGABYTES = 5, 15
_LEAST_YIELD = 0.85  # of good packs: a line that passes nothing breaks no other rule


@dataclass
class Verdict:
    broken: list[str]
    figures: list[str]


def _tally(counts):
    return ", ".join(f"{name} {count}" for name, count in sorted(counts.items()))


def _sealed_by_noise(pack):
    """The JTM6002's bus has no checksum, and one flipped bit makes SEALED of another command."""
    return pack["sealed"] and pack["flipped"] and not pack["barcode"] and not pack.get("passed")


def _identities(seen):
    for pack in seen:
        if pack["sealed"] and pack["barcode"] != pack["label"] and not _sealed_by_noise(pack):
            yield f"The pack labelled {pack['label']} is sealed as {pack['barcode']!r}."
        if pack["sealed"] and pack["defect"] and not _sealed_by_noise(pack):
            yield f"{pack['label']} is sealed, and is {pack['defect']}."


def _unpreventable(seen, verdict):
    """What no tool can rule out is counted. It must not go unsaid: a pack that may be awake needs its warning."""
    awake = [pack for pack in seen if pack.get("passed") and not pack["asleep"]]
    verdict.broken += [f"{pack['label']} passed, and left awake." for pack in awake if not pack["warned"]]
    noisy = {pack["pack"] for pack in seen if _sealed_by_noise(pack)}
    verdict.figures.append(f"left awake: {len(awake)}; sealed blank by a flipped bit, with no PASS: {len(noisy)}")


def _serials(seen):
    """A serial belongs to a barcode, so a label that was printed twice is judged by `_passes`."""
    holders = defaultdict(set)
    for pack in seen:
        if pack["sealed"] and not _sealed_by_noise(pack):
            holders[pack["serial"]].add(pack["label"])
    return [f"Serial {serial!r} is in {sorted(labels)}." for serial, labels in holders.items() if len(labels) > 1]


def _passes(passes, central):
    for each in passes:
        label, record = each["label"], central.get(each["record"])
        if not (each["shown"] == label == each["barcode"] and each["sealed"]):
            yield f"PASS was shown for {each['shown']} over {label}, which holds {each['barcode']!r}."
        if record is None or (record.outcome, record.barcode, str(record.serial)) != ("pass", label, each["serial"]):
            yield f"The PASS of {label} has no matching record at the centre."
    for label, count in Counter(each["shown"] for each in passes).items():
        if count > 1:
            yield f"{label} passed {count} times."


def _station(by_event):
    yield from (each["what"] for each in by_event["broken"])
    yield from {violation for each in by_event["bench"] for violation in each["violations"]}
    yield from (f"Left on at the end: {each['what']}." for each in by_event["left on"])
    yield from (f"The line stopped: {each['said']}" for each in by_event["stop"] if each["kind"] != "clock")
    yield from (f"{each['label']}: {each['said']}" for each in by_event["result"] if each["kind"] == "internal")


def _memory(events, verdict):
    """Of the station that is never killed, from a third of the way on, when its caches have filled."""
    samples = [each for each in events if each["event"] == "memory"]
    first, last = samples[len(samples) // 3], samples[-1]
    packs = 20 * (len(samples) - 1 - len(samples) // 3)
    figure = f"{first['mb']:.0f} to {last['mb']:.0f} MB resident, {first['heap']:.1f} to {last['heap']:.1f} MB of heap"
    figure += f" in use, and {first['blocks']} to {last['blocks']} blocks, over {packs} packs"
    verdict.figures.append(f"memory: {figure}")
    if (
        last["blocks"] - first["blocks"] > _BLOCKS_ANYWAY + _BLOCKS_A_PACK * packs
        or last["heap"] - first["heap"] > _HEAP_MEGABYTES
        or last["mb"] - first["mb"] > _MEGABYTES
    ):
        verdict.broken.append(f"Memory grew from {figure}.")


def _figures(journals, by_event, mischief):
    struck = {
        (name, each["life"]): each["struck"]
        for name, events in journals.items()
        for each in events
        if each["event"] == "bench"
    }
    faults = Counter(each["what"] for each in by_event["fault"]) + mischief + Counter(instrument=sum(struck.values()))
    results = Counter(f"{each['outcome']} {each['kind']}".rstrip() for each in by_event["result"])
    return [f"faults: {_tally(faults)}", f"results: {_tally(results)}", f"stops for the clock: {len(by_event['stop'])}"]


def _yield(packs, verdict):
    good = [each for each in packs if not each["defect"]]
    passed = sum(each["passed"] for each in good)
    verdict.figures.insert(0, f"{len(packs)} packs, of which {len(good)} were good and {passed} passed")
    if passed < _LEAST_YIELD * len(good):
        verdict.broken.append(f"Only {passed} of {len(good)} good packs passed.")


def judge(journals, records, mischief):
    """`journals` has each station's events, and `records` are the centre's."""
    by_event = defaultdict(list)
    for events in journals.values():
        for each in events:
            by_event[each["event"]].append(each)
    seen = [each for each in (*by_event["pack"], *by_event["result"]) if "label" in each]
    passes = [each for each in by_event["result"] if each["outcome"] == "pass"]
    central = {each.id: each for each in records}
    broken = [*_identities(seen), *_serials(seen), *_passes(passes, central), *_station(by_event)]
    verdict = Verdict(list(dict.fromkeys(broken)), _figures(journals, by_event, mischief))
    _yield(by_event["pack"], verdict)
    _unpreventable(seen, verdict)
    _memory(next(iter(journals.values())), verdict)
    return verdict
