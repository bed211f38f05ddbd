"""`PackRun`, for commands that load an image or open a pack. Other commands start faster without its imports."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from jtmprog.cli.common import PACK, Run, Terminal
from jtmprog.errors import PackState
from jtmprog.golden import Golden, load_golden
from jtmprog.ports import PortSpec
from jtmprog.security.keys import load_keys
from jtmprog.service.opening import open_pack
from jtmprog.service.pack import Pack


class PackRun(Run):
    """A running command that can load an image and open a pack, as its shared options say."""

    pack: Pack | None = None

    @property
    def pack_state(self) -> PackState | None:
        return self.pack.state if self.pack else None

    def golden(self, path: Path, *, enforce_rules: bool = True, quiet: bool = False) -> Golden:
        """Load an image, and print its warnings unless `quiet`."""
        golden = load_golden(self.located(path), self.options.get("profile"), enforce_rules=enforce_rules)
        if not quiet:
            self.out.warn(*golden.warnings)
        return golden

    def port_spec(self, golden: Golden | None = None) -> PortSpec:
        """Return the port that the options describe."""
        given = {name: value for name, value in self.options.items() if name in PortSpec.__dataclass_fields__}
        given["keys"] = load_keys(given["keys"]) if given.get("keys") else None
        return PortSpec(**given, golden=golden)

    @contextmanager
    def open(self, golden: Golden | None = None, *, bench: bool = False) -> Iterator[Pack]:
        """Open the pack. With `bench`, the user can be asked for readings at the terminal."""
        options = {name: self.options[name] for name in PACK}
        options["records"] = self.options.get("records")
        options["operator_name"] = self.options.get("operator") or ""
        options["reason"] = self.options.get("reason") or ""
        with open_pack(**options, golden=golden, operator=Terminal() if bench else None) as pack:
            self.pack = pack
            self.announce(simulated=pack.simulated)
            self.result["chip"] = pack.profile.chip
            keys = pack.port.link.keys
            if keys is not None:
                self.out.warn(*keys.warnings)
            try:
                yield pack
            finally:
                self.out.warn(pack.port.trace_failure, *pack.warnings)
