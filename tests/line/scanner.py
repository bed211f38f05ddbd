"""A scanner with faults. Each takes a code's bytes, and gives pairs of a wait and the bytes that follow it."""


def _paced(data, wait=1.0):
    return [(0.002 if index else wait, bytes([key])) for index, key in enumerate(data)]


def _stalled(data, rng):
    at = rng.randrange(1, len(data))
    return _paced(data[:at]) + _paced(data[at:], rng.choice([0.06, 0.2, 0.7, 3]))


def _inside(code, keys, rng):
    at = rng.randrange(1, len(code))
    return code[:at] + keys + code[at:] + b"\r"


_CONTROLS = [b"\x03", b"\x04", b"\x08", b"\x13", b"\x1a", b"\x1c", b"\x7f", b"\x00", b"\x1b"]
FAULTS = {
    "none": lambda code, rng: _paced(code + rng.choice([b"\r", b"\r\n", b"\t"])),
    "stall": lambda code, rng: _stalled(code + b"\r", rng),
    "cut short": lambda code, rng: _paced(code[: rng.randrange(1, len(code))]),
    "knock": lambda code, rng: [(1, b"7"), *_paced(code + b"\r", rng.choice([0.15, 0.7, 9]))],
    "framed": lambda code, rng: _paced(b"\x02" + code + rng.choice([b"\x03\r", b"\r\x03", b"\x04\r"])),
    "framed stall": lambda code, rng: _stalled(b"\x02" + code + b"\x03\r", rng),
    "control": lambda code, rng: _paced(_inside(code, rng.choice(_CONTROLS), rng)),
    "special key": lambda code, rng: _paced(_inside(code, rng.choice([b"\x1b[19~", b"\x1bOP", b"\x1b[B"]), rng)),
    "two fields": lambda code, rng: _paced(_inside(code, rng.choice([b"\t", b"\r", b"\r\n"]), rng)),
    "envelope": lambda code, rng: _stalled(b"[)>\x1e06\x1dS" + code + b"\x1e\x04\r", rng),
    "caps lock": lambda code, rng: _paced((b"]C0" + code).swapcase() + b"\r"),
}


def keys_of(code, fault, rng):
    return FAULTS[fault](code.encode(), rng)
