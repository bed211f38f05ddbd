"""A seeded lot for each gauge, rested at another room temperature: a leaking cell must fail, and no sound one.

`python -m tests.lots.self_discharge` runs 100 sound and 100 leaking packs of each kind.
"""

import argparse
import random
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from jtmprog import api
from jtmprog.files.durations import DAY
from jtmprog.sim.pack import SimPack
from jtmprog.station.config import StationSpec
from tests.rigs import SERIAL
from tests.support import GOLDEN, edited

LIMIT = 2  # mV a day
ROOM_CHANGE = 5  # kelvin, either way
# The image, the days of rest, and whether the gauge's own readings are all that the stations have.
LOTS = {
    "jtm6002-meter": ("jtm6002-1s", 3, False),
    "bq2060a-meter": ("bq2060a-liion-4s", 3, False),
    "jt2002-meter": ("jt2002-4s", 3, False),
    "jtm6002-gauge": ("jtm6002-1s", 4, True),
    "bq2060a-gauge": ("bq2060a-liion-4s", 6, True),
    "jt2002-gauge": ("jt2002-4s", 6, True),
}


def _without_meters():
    meters = dict.fromkeys(("voltage", "tap1", "tap2", "tap3", "tap4"), "3800 mV")
    return StationSpec.model_validate({"format": 1, "name": "bench", "fixtures": [{"name": "A", "meters": meters}]})


def final_test(lot, seed, leaking):
    """Returns the final test's record. A sound cell leaks at up to a fifth of the limit, and a leaking one at twice."""
    name, days, by_gauge = LOTS[lot]
    draw = random.Random(f"self-discharge/{seed}")
    with tempfile.TemporaryDirectory() as folder:
        records = Path(folder) / "records.sqlite"
        source = GOLDEN / f"{name}.yaml"
        plain = api.load_golden(source)
        changes = [("\naccept:", f"\naccept:\n  self_discharge: {{max: {LIMIT} mV/day}}\n  # ")]
        if plain.cells > 1:
            changes.append(("  imbalance:", "  # imbalance:"))  # that limit could catch the leak first
        if by_gauge:
            text = source.read_text(encoding="utf-8")
            changes.append((text[text.index("\ncalibration:") : text.index("\naccept:")], ""))
        golden = api.load_golden(edited(source, Path(folder), *changes, add="stages: {final: {rest: 72 h}}\n"))
        room = draw.uniform(21, 29)
        pack = SimPack(
            golden.profile.chip,
            golden,
            seed=seed,
            pulses=False,
            temperature=room,
            voltage=golden.cells * draw.uniform(3600, 3840),
            self_discharge=2 * LIMIT if leaking else draw.uniform(0, LIMIT / 5),
            shift_per_kelvin=draw.choice((-0.5, 0.5, draw.uniform(-0.5, 0.5))),
        )
        ports = {"eeprom_port": "sim:"} if golden.profile.chip == "jt2002" else {}
        station = _without_meters() if by_gauge else None
        if by_gauge:
            with api.open_pack(pack, golden=plain, **ports) as opened:
                opened.write(plain)
                opened.calibrate(plain.plan.calibration)
            pack.wait(600)
        with api.open_pack(pack, golden=golden, station=station, **ports) as opened:
            api.program(opened, golden, SERIAL, stage="pack", records=records)
        pack.set(temperature_c=room + draw.choice((-1, 1, draw.uniform(-1, 1))) * ROOM_CHANGE)
        pack.wait(days * DAY)
        with api.open_pack(pack, golden=golden, station=station) as opened:
            try:
                return api.accept(opened, golden, SERIAL, records=records)
            except api.JtmprogError as error:
                return error.attempt


def _outcome(case):
    attempt = final_test(*case)
    rates = [each for each in attempt.measurements if each.name.startswith("self_discharge") and each.high]
    if attempt.outcome == "error" or not rates or (attempt.outcome == "fail") == all(each.passed for each in rates):
        return f"{attempt.error_kind}: {attempt.error_message}", None
    return attempt.outcome, max(each.value for each in rates)


def judge(lot, packs, each_of=map):
    """Returns a line of figures, and what went wrong."""
    cases = [(lot, seed, seed % 2 == 1) for seed in range(2 * packs)]
    results = list(each_of(_outcome, cases))
    pairs = list(zip(cases, results, strict=True))
    wrong = [(case, end) for case, (end, _) in pairs if end != ("fail" if case[2] else "pass")]
    sound, leaking = ([rate for case, (_, rate) in pairs if case[2] == kind and rate is not None] for kind in (0, 1))
    figures = f"sound cells read at most {max(sound, default=0):g} mV/day, and leaking ones at least "
    return f"{lot}: {len(cases)} packs, {len(wrong)} wrong; {figures}{min(leaking, default=0):g}", wrong


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lots", nargs="*", default=list(LOTS))
    parser.add_argument("--packs", type=int, default=100)
    arguments = parser.parse_args()
    broken = False
    with ProcessPoolExecutor() as pool:
        for lot in arguments.lots:
            line, wrong = judge(lot, arguments.packs, pool.map)
            print(line, *wrong[:5], sep="\n  ", flush=True)
            broken |= bool(wrong)
    sys.exit(broken)


if __name__ == "__main__":
    main()
