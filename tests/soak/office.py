"""The quality office, which holds and releases packs, checks a shipment and runs a recall, all by the command line."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout

import jtmprog.cli
from jtmprog.records.ledger import open_ledger
from tests.soak.journal import Journal


class Office:
    def __init__(self, folder, central):
        self._central = central
        self._records = folder / "office.sqlite"
        self.journal = Journal(folder / "office.jsonl")
        with open_ledger(self._records):
            pass

    def _records_command(self, *arguments):
        output = io.StringIO()
        with redirect_stdout(output), redirect_stderr(io.StringIO()):
            jtmprog.cli.run(["records", *map(str, arguments), "--json"])
        return json.loads(output.getvalue())

    def decide(self, action, code):
        """Hold or release a barcode or a cell lot. In an outage, the office's own file keeps the decision."""
        target = ("--component", code) if code.startswith("CL") else (code,)
        where = ("--records", self._records, "--central", self._central)
        answer = self._records_command(action, *target, "--reason", "Audit", "--operator", "QA-1", *where)
        assert "error" not in answer, answer
        self.journal.note(action, code=code)

    def _status(self, *arguments):
        answer = self._records_command("status", *arguments, "--records", self._central)
        assert answer.get("error", {}).get("kind") in (None, "not-passed", "no-record"), answer
        return {pack["serial"]: pack for pack in answer.get("packs", ())}

    def statuses(self, barcodes):
        """Return the `status` and `reason` of each barcode, by the central database alone."""
        return self._status(*barcodes)

    def recall(self, lot):
        return set(self._status("--component", lot))
