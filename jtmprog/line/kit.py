"""The kit: the components that have been scanned for the next pack of one stage, and the lots that are in use."""

from jtmprog.errors import BadInput
from jtmprog.job.components import Plans, shortfall
from jtmprog.records.model import Components, folded


class Kit:
    """One stage's scanned components, until a barcode takes them.

    After a refused scan the operator may finish this pack or go on to the next, and a pipe just goes on. So the codes
    scanned before a refusal are `_in_doubt`: they are dropped at the first sign that another pack has been begun.
    """

    def __init__(self, plans: Plans) -> None:
        self.plans = plans
        self._codes: Components = {name: [] for name in plans}
        self.touched = False  # whether anything has been scanned since the last barcode
        self._in_doubt: set[str] = set()
        self._refused_barcode = ""  # folded. The only barcode that may take the codes in doubt, if it is known

    @property
    def codes(self) -> Components:
        """The codes that the next barcode would get."""
        return {name: list(codes) for name, codes in self._codes.items() if codes}

    @property
    def missing(self) -> dict[str, int]:
        """How many codes of each component are still to be scanned."""
        return shortfall(self.plans, self._codes)

    @property
    def begun(self) -> bool:
        """Whether a serialised component has been scanned."""
        return any(not self.plans[name].lot for name in self.codes)

    def add(self, name: str, code: str) -> bool:
        """Add a code, and return whether it is new. A lot replaces the one that has been in use the longest."""
        plan = self.plans[name]
        self.touched = True
        self._in_doubt.discard(folded(code))
        if folded(code) in map(folded, self._codes[name]):
            return False
        if not plan.lot and len(self._codes[name]) == plan.count:
            self._drop_doubtful()
        if not plan.lot and len(self._codes[name]) == plan.count:
            self._codes[name] = []  # any of them may be the wrong one
            message = f"{code} is one too many: a pack has {plan.count} of {name}."
            raise BadInput(message, kind="extra-component", hint=f"Scan each {name} of this pack again.")
        self._codes[name] = [*self._codes[name], code][-plan.count :]
        return True

    def drop_lot(self, name: str) -> None:
        """Forget a lot, since its successor was refused and the old material may be used up."""
        if self.plans[name].lot:
            self._codes[name] = []

    def clear(self) -> None:
        """Forget the serialised components. The lots stay."""
        self._codes = {name: codes if self.plans[name].lot else [] for name, codes in self._codes.items()}
        self._in_doubt, self._refused_barcode = set(), ""
        self.touched = False

    def doubt(self, barcode: str = "") -> None:
        """Note that a scan was refused. `barcode` is the pack's, if that is what the scan was."""
        self._in_doubt = {folded(code) for name in self.plans if not self.plans[name].lot for code in self._codes[name]}
        self._refused_barcode = folded(barcode) or self._refused_barcode

    def codes_for(self, barcode: str) -> Components:
        """Return the codes that belong to this barcode."""
        if self._refused_barcode not in ("", folded(barcode)):
            self._drop_doubtful()
        return self.codes

    def _drop_doubtful(self) -> None:
        for name, codes in self._codes.items():
            self._codes[name] = [code for code in codes if folded(code) not in self._in_doubt]
        self._in_doubt, self._refused_barcode = set(), ""
