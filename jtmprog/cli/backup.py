"""Saves a pack's bytes to files, before `bring-up` or `qualify` writes to it."""

import json
from pathlib import Path

from jtmprog.cli.common import Run
from jtmprog.files.disk import check_output, write_output
from jtmprog.golden.formats import settings_files
from jtmprog.profile import Profile
from jtmprog.profile.fields import Memory
from jtmprog.profile.values import is_valid

FORMAT = 1
_ROW = 32


class BackupFiles:
    """The two files of a backup: every byte as it is, and the fields as a file that `df write --restore` takes."""

    def __init__(self, stem: Path, force: bool) -> None:
        self._force = force
        self._bytes = Path(f"{stem}-backup.json")
        self._fields = Path(f"{stem}-backup.yaml")
        self._saved: list[Path] = []
        for path in (self._bytes, self._fields):
            check_output(path, force=force)

    def save(self, run: Run, profile: Profile, memory: Memory, comment: str) -> None:
        rows = {
            f"0x{first:04X}": bytes(memory[at] for at in range(first, first + _ROW)).hex()
            for first in sorted(memory)
            if first % _ROW == 0
        }
        content = {"format": FORMAT, "chip": profile.chip, "bytes": rows}
        write_output(self._bytes, json.dumps(content, indent=1) + "\n", force=self._force)
        self._saved = [self._bytes]
        if is_valid(profile.plain_fields, memory):
            settings = settings_files.Settings(profile, profile.decode(memory), {})
            write_output(
                self._fields, settings_files.encode(settings, "yaml", comment, with_pack=True), force=self._force
            )
            self._saved.append(self._fields)
        run.result["backup"] = list(map(str, self._saved))
        run.out.say(f"Saved the pack to {' and '.join(map(str, self._saved))}.")

    def remove(self, run: Run) -> None:
        """Delete the files, once the pack is as it was."""
        for path in self._saved:
            path.unlink(missing_ok=True)
        if run.result.pop("backup", None):
            run.out.say("The bytes are put back, so the backup is deleted.")

    def advice(self) -> str:
        """Return how to put the pack back by hand."""
        if self._fields in self._saved:
            return f"Run `jtmprog df write {self._fields} --restore`."
        return f"It held no valid image, so `jtmprog program` can use it as it is. Its bytes are in {self._bytes}."
