"""Records and stations for tests to start from."""

from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from jtmprog.measure import Measurement
from jtmprog.records.ledger import Ledger
from jtmprog.records.model import Attempt
from jtmprog.records.store import Store
from jtmprog.records.sync.central import Central
from tests.support import write

START = datetime(2026, 5, 4, 6, tzinfo=UTC)


def attempt(barcode, outcome="pass", value=None, minute=0, **more):
    measurements = [] if value is None else [Measurement("voltage", value, "mV", -3, 3, 10 + minute, 3800)]
    usual = {"station": "s1", "fixture": "A", "started": START + timedelta(minutes=minute)}
    return Attempt(barcode, outcome=outcome, **usual | {"measurements": measurements} | more)


def station(server, folder, name, lease=200):
    text = (
        f"format: 1\nname: {name}\ncentral: {server.url}\nserial_lease: {lease}\nfixtures: [{{name: A, port: 'sim:'}}]"
    )
    return "--station", write(folder / f"{name}.yaml", text), "--records", folder / f"{name}.sqlite"


@contextmanager
def ledger_of(path, url=None, name="one", lease=10):
    """With no forwarder, so that a test decides when it forwards."""
    with Store(path) as store:
        if url is None:
            yield Ledger(store)
        else:
            with Central(url) as central:
                yield Ledger(store, central, name, lease)


def make(ledger, barcode, outcome="pass", *, serial=True, station="one"):
    """What a job asks of the records, in its order."""
    made = Attempt(barcode, station, "A", image_name="product")
    with ledger.claimed(made):
        ledger.save(made)
        ledger.history_before(made)
        if serial:
            made.serial = ledger.next_serial("product", 1)
        made.outcome = outcome
        ledger.save(made)
    return made
