"""The soak's three products: an example image of each gauge, with the same three-stage route."""

from jtmprog.files.durations import HOUR
from tests.support import GOLDEN, edited

STAGES = ("board", "pack", "final")
REST = 72 * HOUR
LEAK_LIMIT = 2  # mV a day
CELLS = {"jtm6002": 1, "bq2060a": 4, "jt2002": 2}
CHIPS = tuple(CELLS)

_EXAMPLES = {"jtm6002": "jtm6002-1s.yaml", "bq2060a": "bq2060a-liion-4s.yaml", "jt2002": "jt2002-2s-route.yaml"}
_BLOCK_A = '    block_a: "{barcode}"\n'
_ROUTE = """
stages:
  board: {pattern: 'PCB-[0-9]{6}'}
  pack:
    components:
      cell_lot: {pattern: 'CL[0-9]{4}', lot: true}
      cell: {pattern: 'S[0-9]{8}', count: %d}
  final: {rest: 72 h}
"""


def image_path(folder, chip):
    return folder / f"edited-{_EXAMPLES[chip]}"


def write_images(folder):
    """The JT2002's example has the route already. It and the JTM6002 take their serial numbers from the database."""
    leak = ("\naccept:\n", f"\naccept:\n  self_discharge: {{max: {LEAK_LIMIT} mV/day}}\n")
    serial = (_BLOCK_A, _BLOCK_A + '    block_b: "{next_serial}"\n')
    edited(GOLDEN / _EXAMPLES["jtm6002"], folder, leak, serial, add=_ROUTE % CELLS["jtm6002"])
    edited(GOLDEN / _EXAMPLES["bq2060a"], folder, leak, add=_ROUTE % CELLS["bq2060a"])
    edited(GOLDEN / _EXAMPLES["jt2002"], folder)


def barcode_of(number):
    """The last four digits are a bq2060A's serial number."""
    return f"KX{2600 + number // 9999}-{1 + number % 9999:06}"


def read_chip(pack, golden):
    """Return a pack's identity and state from the simulated chip's own memory, not over its bus."""
    stored = pack.gauge.stored()
    status = pack.gauge.status()
    fields = golden.values.fields
    if pack.chip == "jtm6002":
        identity, serial = (
            bytes(stored.get(address, 0) for address in fields[name].addresses).rstrip(b"\0").decode("latin-1")
            for name in ("block_a", "block_b")
        )
        asleep = status["may_hibernate"]
    else:
        identity = None  # it has no room for a barcode
        serial = str(fields["serial_number"].get(stored))
        asleep = status.get("storage_mode") != "no"  # a JT2002 falls asleep by itself
    return {"identity": identity, "serial": serial, "sealed": status["sealed"], "asleep": asleep}
