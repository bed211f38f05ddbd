"""What the judge is given: the truth from the simulated packs and the journals, and the product's answers."""

from collections import defaultdict


class Evidence:
    def __init__(self, units, events, records, statuses, recalls, disruptions):
        # The truth
        self.units = {unit.number: unit for unit in units}
        self.disruptions = disruptions
        self._by_kind = defaultdict(list)
        self._by_unit = defaultdict(list)
        self.held = set()  # the barcodes and lots that are on hold at the end
        for each in events:
            self.add(each)
        # The product's answers
        self.records = {each.id: each for each in records}  # of the central database
        self.statuses = statuses  # by barcode
        self.recalls = recalls  # the barcodes that were found, by cell lot

    def add(self, event):
        self._by_kind[event["event"]].append(event)
        self._by_unit[event.get("unit")].append(event)
        if event["event"] == "hold":
            self.held.add(event["code"])
        elif event["event"] == "release":
            self.held.discard(event["code"])

    def events(self, *kinds):
        return [each for kind in kinds for each in self._by_kind[kind]]

    def events_of(self, unit, kind, stage=None):
        found = [each for each in self._by_unit[unit.number] if each["event"] == kind]
        return [each for each in found if stage is None or each["stage"] == stage]

    def passes(self, unit, stage):
        """Return each PASS that was shown while this unit was on a fixture of the stage."""
        return [each for each in self.events_of(unit, "result", stage) if each["outcome"] == "pass"]

    def is_shippable(self, unit):
        return self.statuses[unit.barcode]["status"] == "shippable"
