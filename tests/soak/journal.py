"""What really happened at a station, written so that it outlives a kill. The product never sees it."""

import json


class Journal:
    def __init__(self, path):
        self.path = path
        self.packs = self._offset = 0

    def note(self, event, **facts):
        with self.path.open("ab", buffering=0) as file:
            file.write(json.dumps({"event": event, **facts}).encode() + b"\n")

    def count(self):
        """Return how many packs the station has finished with."""
        with self.path.open("a+b") as file:
            file.seek(self._offset)
            whole = file.read().rpartition(b"\n")[0]
        self._offset += len(whole)
        self.packs += whole.count(b'{"event": "done"')
        return self.packs

    def events(self):
        self.path.touch()
        return [json.loads(line) for line in self.path.read_bytes().splitlines()]
