"""A made-up Li-ion cell, and its logs in each cycler's layout.

`python -m tests.fitting.synthetic` writes the examples in golden/logs again.
"""

import math
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from tests.support import GOLDEN, write

CHARGE = 2400  # mAh, from full to where the model ends
STOP = 2800  # mV
EXAMPLES = {"0.1C-25C": (240, 25, 300), "0.5C-25C": (1200, 25, 60), "0.5C-5C": (1200, 5, 60), "1C-25C": (2400, 25, 30)}


def voltage(left, load, celsius=25):
    """In mV, with the share `left` of the charge, under a load in mA."""
    resting = 3420 + 480 * left + 280 * left**3 - 700 * math.exp(-left / 0.045)
    return resting - load * 0.045 * math.exp((25 - celsius) / 35) * (1 + math.exp(-left / 0.2))


def left_at(millivolts, load, celsius=25):
    low, high = 0, 1
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if voltage(middle, load, celsius) < millivolts else (low, middle)
    return high


def capacity(load, celsius=25):
    """In mAh, to 3.0 V."""
    return CHARGE * (1 - left_at(3000, load, celsius))


def voltage_with(percent, load, celsius=25):
    return voltage(1 - capacity(load, celsius) * (1 - percent / 100) / CHARGE, load, celsius)


@dataclass(frozen=True)
class Sample:
    seconds: float
    step: int
    step_seconds: float
    volts: float
    amps: float  # a discharge is negative
    celsius: float

    @property
    def date(self):
        return datetime(2026, 1, 31, 23) + timedelta(seconds=self.seconds)

    def word(self, discharge, rest, charge):
        if self.amps == 0:
            return rest
        return discharge if self.amps < 0 else charge


def run(steps, celsius=25, every=30, left=1.0):
    """Each step is a load in mA and either its seconds, or None to run to full or empty.

    As on real cyclers, a step's first row comes one interval into it.
    """
    clock = 0
    for number, (load, seconds) in enumerate(steps, 1):
        if seconds is None:
            end = left_at(STOP, load, celsius) if load > 0 else 1
            seconds = (left - end) * CHARGE * 3600 / load
        for row in range(1, math.ceil(seconds / every) + 1):
            since = min(row * every, seconds)
            volts = min(4200, voltage(left - load * since / 3600 / CHARGE, load, celsius)) / 1000
            yield Sample(clock + since, number, since, volts, -load / 1000, celsius)
        clock += seconds
        left -= load * seconds / 3600 / CHARGE


def discharge(load=1200, celsius=25, every=30):
    return list(run([(0, 2 * every), (load, None), (0, 3 * every)], celsius, every))


def cycle(load=1200):
    """A charge from half full, a rest, a whole discharge and a rest."""
    return list(run([(0, 60), (-1000, None), (0, 300), (load, None), (0, 300)], left=0.5))


def scaled(samples, series=1, parallel=1):
    return [replace(each, volts=each.volts * series, amps=each.amps * parallel) for each in samples]


def clock(seconds):
    return f"{int(seconds // 3600):02}:{int(seconds % 3600 // 60):02}:{seconds % 60:06.3f}"


def lines(head, samples, row):
    return "".join(f"{line}\n" for line in [*head, *map(row, samples)])


def bdf(samples, above=()):
    head = [*above, "Test Time / s,Voltage / V,Current / A,Ambient Temperature / degC"]
    return lines(head, samples, lambda s: f"{s.seconds:.1f},{s.volts:.4f},{s.amps + 0:.4f},{s.celsius:.1f}")


def bdf_machine(samples):
    head = ["test_time_second,voltage_volt,current_ampere,step_time_second,temperature_t1_celsius"]
    return lines(head, samples, lambda s: f"{s.seconds},{s.volts},{s.amps},{s.step_seconds},{s.celsius}")


def digatron(samples):
    head = ["", "Measurement ID,1", "Nominal Voltage, 3.7", "Nominal Current, 3", "\0"]
    head += ["Time Stamp,Step,Status,Prog Time,Step Time,Voltage,Current,Temperature,", ",,,,,[V],[A],[C],"]
    return lines(
        head,
        samples,
        lambda s: (
            f"{s.date:%m/%d/%Y %I:%M:%S %p},{s.step},{s.word('DCH', 'PAU', 'CHA')},{clock(s.seconds)},"
            f"{clock(s.step_seconds)},{s.volts:.5f},{s.amps:.5f},{s.celsius},"
        ),
    )


def arbin(samples):
    head = [
        "Data Point,Date Time,Test Time (s),Step Time (s),Current (A),Voltage (V),dV/dt (V/s),Aux_Temperature_1 (C)"
    ]
    return lines(
        head,
        samples,
        lambda s: (
            f"1,\t{s.date:%m/%d/%Y %H:%M:%S},{s.seconds:.4f},{s.step_seconds:.4f},{s.amps},{s.volts:.6f},,{s.celsius}"
        ),
    )


def maccor(samples):
    """The current has no sign, and the first thermometer is not wired."""
    head = ["Today's Date:\t1 February 2026", "Rec#\tStep\tTestTime\tStepTime\tAmp-hr\tAmps\tVolts\tState"]
    head[-1] += "\tAux #1\t Units\tAux #2\t Units"
    return lines(
        head,
        samples,
        lambda s: (
            f"1\t{s.step}\t  2d {clock(s.seconds)}\t  0d {clock(s.step_seconds)}\t0.0\t{abs(s.amps):.5f}\t{s.volts:.5f}"
            f"\t{s.word('D', 'R', 'C')}\t-2500.1\t C  \t{s.celsius}\t C  "
        ),
    )


def maccor_csv(samples):
    """No units, no sign and no state."""
    head = ["Date of Test:,31-Jan-26 11:00:00 PM", "Rec,Step,Test Time (sec),Step Time (sec),Current,Voltage,Temp 1"]
    return lines(
        head,
        samples,
        lambda s: f"1,{s.step},{s.seconds:.4f},{s.step_seconds:.4f},{abs(s.amps):.3f},{s.volts:.4f},{s.celsius}",
    )


def biologic(samples):
    """From a PC with decimal commas."""
    head = ["EC-Lab ASCII FILE", "Nb header lines : 5", "I Range             1 A", ""]
    head += ["mode\tI Range\ttime/s\tcontrol/V/mA\tEwe/V\t<I>/mA\tstep time/s\tTemperature/°C\t"]
    return lines(
        head,
        samples,
        lambda s: f"1\t9\t{s.seconds:E}\t0\t{s.volts:E}\t{s.amps * 1000:E}\t{s.step_seconds:E}\t{s.celsius:E}".replace(
            ".", ","
        ),
    )


def biologic_stamped(samples):
    head = ["BT-Lab ASCII FILE", "Ns\ttime/s\tEcell/V\tI/mA\tstep time/s\tTemperature/°C\t"]
    return lines(
        head,
        samples,
        lambda s: f"0\t{s.date:%m/%d/%Y %H:%M:%S.%f}\t{s.volts:E}\t{s.amps * 1000:E}\t{s.step_seconds:E}\t{s.celsius}",
    )


def basytec(samples):
    head = [
        "~Resultfile from Basytec Battery Test System",
        "~",
        "~Time[h]\tDataSet\tt-Step[h]\tCommand\tU[V]\tI[A]\tT1[°C]",
    ]
    return lines(
        head,
        samples,
        lambda s: (
            f"{s.seconds / 3600}\t1\t{s.step_seconds / 3600}\t{s.word('Discharge', 'Pause', 'Charge')}"
            f"\t{s.volts}\t{s.amps}\t{s.celsius}"
        ),
    )


def neware(samples):
    head = ["DataPoint,Step Index,Step Type,Time,Total Time,Current(mA),Voltage(V),T1(℃),Date"]
    return lines(
        head,
        samples,
        lambda s: (
            f"1,{s.step},{s.word('CC DChg', 'Rest', 'CC Chg')},{clock(s.step_seconds)},{clock(s.seconds)},"
            f"{s.amps * 1000:.1f},{s.volts:.4f},{s.celsius},{s.date:%Y-%m-%d %H:%M:%S}"
        ),
    )


def neware_chinese(samples):
    return (
        "数据序号,工步号,工步类型,时间,总时间,电流(mA),电压(V),温度(℃),绝对时间\n" + neware(samples).partition("\n")[2]
    )


def neware_layered(samples):
    """A step's own line has numbers under the records' headings too."""
    text = [
        "Cycle Index,Chg. Cap.(Ah),DChg. Cap.(Ah)",
        ",Step Index,Step Number,Step Type,Step Time,Capacity(Ah),Energy(Wh)",
    ]
    text += [",,DataPoint,Time,Total Time,Current(A),Voltage(V),T1(?)", "1,1.2,2.3"]
    step = 0
    for s in samples:
        if s.step != step:
            step = s.step
            text.append(f",{step},{step},CC DChg,01:58:00,2.30000,2.50000,4.1")
        text.append(f",,1,{clock(s.step_seconds)},{clock(s.seconds)},{s.amps:.5f},{s.volts:.4f},{s.celsius}")
    return "\n".join(text) + "\n"


def neware_step_clock(samples):
    """The only elapsed time starts again with each step."""
    head = ["Step ID,Record ID,Time(h:min:s.ms),Voltage(mV),Current(mA),Temperature(C)"]
    return lines(
        head, samples, lambda s: f"{s.step},1,{clock(s.step_seconds)},{s.volts * 1000:.1f},{s.amps * 1000},{s.celsius}"
    )


def novonix(samples):
    head = [
        "[Summary]",
        "Capacity (Ah): 2.4",
        "[End Summary]",
        "[Protocol]",
        '{"Voltage":"4.2","Current":"1","Time":0}',
    ]
    head += ["[End Protocol]", "[Data]"]
    head += ["Date and Time,Step Type,Run Time (h),Step Time (h),Current (A),Potential (V),Circuit Temperature (°C)"]
    head[-1] += ",Temperature (°C)"
    return lines(
        head,
        samples,
        lambda s: (
            f"{s.date:%Y-%m-%d %H:%M:%S},1,{s.seconds / 3600:.7f},{s.step_seconds / 3600:.7f},{s.amps:.8f},"
            f"{s.volts:.8f},41.0,{s.celsius}"
        ),
    )


def examples():
    above = ["# SYNTHETIC: computed from a formula for the manual. No real cell was measured."]
    return {f"synthetic-{name}.csv": bdf(discharge(*conditions), above) for name, conditions in EXAMPLES.items()}


if __name__ == "__main__":
    for name, text in examples().items():
        write(GOLDEN / "logs" / name, text)
