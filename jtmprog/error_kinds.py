"""The table of error kinds: each kind's exit code, outcome, cause and advice to the operator.

A new kind is one entry in `KINDS`. `make docs` writes docs/errors.md from it.
"""

from enum import Enum
from typing import Literal, NamedTuple


class Advice(Enum):
    """What the operator's screen says to do, in English and Simplified Chinese. Each fits in 62 columns."""

    PASS = ("Take the pack off, and scan the next.", "取下电池包，扫下一个。")
    RESCAN = ("The pack is not finished. Scan it again later.", "电池包未完成，请稍后重新扫码。")
    # The pack
    REJECT = ("Put the pack in the reject bin.", "请把电池包放入不良品箱。")
    QUARANTINE = (
        "Quarantine the pack, it may be unsafe. Do not charge it.",
        "电池包可能不安全，请隔离放置，切勿充电。",
    )
    CHARGE = ("The cell is too low. Send the pack to be charged.", "电芯电压过低，请先充电。")
    WARM_UP = ("Let the pack warm up, then scan it again.", "请等电池包回到室温，再重新扫码。")
    REPAIR = ("Send the pack for repair. Do not charge it.", "请单独放置待修，切勿充电。")
    ENGINEER = ("Give the pack to an engineer.", "请单独放置，交工程师处理。")
    OTHER_PRODUCT = ("This is another product. Give it to an engineer.", "产品型号不符，请单独放置。")
    BARCODE_USED = ("This barcode has been used. Give the pack to an engineer.", "该条码已使用过，请单独放置。")
    OTHER_BARCODE = (
        "This pack has another barcode in it. Give it to an engineer.",
        "电池包内已有其他条码，请单独放置。",
    )
    NO_RETESTS = ("No retests are left. Put the pack in the reject bin.", "重测次数已用完，请放入不良品箱。")
    SEALED = ("This pack is already sealed. Give it to an engineer.", "电池包已加锁，请单独放置。")
    HELD = ("This pack is on hold. Give it to an engineer.", "该电池包已被冻结，请交工程师处理。")
    OLD_LABEL = ("This label has been replaced. Give the pack to an engineer.", "该条码已作废，请交工程师处理。")
    SEND_BACK = ("The pack has not passed an earlier station. Send it back.", "前道工序未通过，请退回。")
    REST = ("The pack has not rested long enough. Test it later.", "静置时间不足，请稍后再测。")
    # The operator
    RESEAT = ("Reseat the pack and scan it again.", "请重新放好电池包并再次扫码。")
    CHECK_LABEL = ("Wrong barcode. Check the label and scan again.", "条码不符，请检查标签后重新扫码。")
    BROKEN_SCAN = ("The scan was broken. Scan again.", "扫码不完整，请重新扫码。")
    SCAN_FIXTURE = ("Scan the fixture's label first.", "请先扫治具标签。")
    SCAN_COMPONENTS = ("Scan the missing components, then the pack.", "请先扫缺少的物料，再扫电池包。")
    EXTRA_COMPONENT = ("Too many components. Scan this pack's again.", "物料数量过多，请重新扫本电池包的物料。")
    COMPONENT_HELD = ("This material is on hold. Do not use it.", "该物料已被冻结，请勿使用。")
    COMPONENT_USED = (
        "A component is in another pack. Give this to an engineer.",
        "物料已用于其他电池包，请交工程师处理。",
    )
    SCAN_BADGE = ("Scan your badge first.", "请先扫工牌。")
    OUT_OF_TURN = ("Use the pack and the fixture that the screen asks for.", "请按屏幕提示使用电池包和治具。")
    SWAP = ("The pack was not swapped. Swap it and scan again.", "电池包未更换，请更换后重新扫码。")
    RESUME = (
        "Too many failures. Have the fixture checked, then scan RESUME.",
        "连续失败过多。请检查治具，然后扫 RESUME。",
    )
    # The station
    TECHNICIAN = ("Call a technician, then scan the pack again.", "请通知技术员，之后重新扫码。")
    CHECK_USB = ("Check the USB cable, then scan again.", "请检查 USB 线，然后重新扫码。")
    INSTRUMENTS = (
        "Have the instruments and leads checked, then scan again.",
        "请通知技术员检查仪器和接线，之后重新扫码。",
    )
    OUTPUT_ON = (
        "An output may be on. Take the pack off and call a technician.",
        "仪器输出可能未关闭，请取下电池包并通知技术员。",
    )
    CALIBRATION_DUE = ("An instrument's calibration has run out. Call a technician.", "仪器校准已过期，请通知技术员。")
    SET_UP = ("The station does not suit this product. Call an engineer.", "工位设置与产品不符，请通知工程师。")
    UNSIGNED = ("This image is not the released one. Call an engineer.", "参数文件未经批准，请通知工程师。")
    BRING_UP = (
        "Keep the pack. Have an engineer run jtmprog bring-up.",
        "请保留电池包，通知工程师运行 jtmprog bring-up。",
    )
    RECORDS = ("Records cannot be saved. Call a technician.", "记录无法保存，请通知技术员。")
    NO_SERIALS = ("No serial numbers are left. Call a technician.", "序列号已用完，请通知技术员。")
    NETWORK = ("The central database is out of reach. Call a technician.", "无法连接中央数据库，请通知技术员。")
    CLOCK = ("The PC's clock is wrong. Call a technician.", "电脑时间不正确，请通知技术员。")
    HOOK = ("The factory's system does not answer. Call a technician.", "工厂系统无响应，请通知技术员。")


class ErrorKind(NamedTuple):
    """One row of the table. An error's class gives its exit code, which must be one of `exit_codes`."""

    exit_codes: tuple[int, ...]
    advice: Advice
    cause: str  # for the manual
    outcome: Literal["fail", "error", "aborted"] = "error"  # in the record. With exit code 1 it is always `fail`
    suspects: tuple[str, ...] = ()  # facts of the profile that would explain the error
    firm_advice: bool = False  # the advice holds even if the chip may differ from its profile
    finished_pack: bool = False  # the pack on the fixture may be one that is already finished
    stops_line: bool = False  # no other pack can be made until this is fixed


KINDS = {
    # The pack is at fault
    "unsafe": ErrorKind(
        (1,), Advice.QUARANTINE, "Cells are over-charged, over-discharged, hot or far apart", firm_advice=True
    ),
    "needs-charge": ErrorKind((1,), Advice.CHARGE, "The only fault is that the cells are too low"),
    "not-accepted": ErrorKind((1,), Advice.REJECT, "Another check of the cells is out of limits"),
    "temperature": ErrorKind((1,), Advice.WARM_UP, "The pack is frozen, or its thermistor is open"),
    "broken-tap": ErrorKind((1,), Advice.REPAIR, "The gauge does not see a cell"),
    "mismatch": ErrorKind((1,), Advice.REJECT, "The pack does not match the image"),
    "not-sealed": ErrorKind((1,), Advice.SEND_BACK, "At the final test, the pack is open though its image seals"),
    "not-made": ErrorKind((1,), Advice.SEND_BACK, "At the final test, an earlier run has failed or is unfinished"),
    "out-of-limits": ErrorKind((1,), Advice.REJECT, "An error remains after calibration"),
    "write-protected": ErrorKind((1,), Advice.ENGINEER, "The EEPROM keeps its old data"),
    "wrong-digest": ErrorKind((1,), Advice.REJECT, "The SHA-1 answer is wrong"),
    "seal-failed": ErrorKind((1,), Advice.REJECT, "The pack does not confirm its seal"),
    "shipping-failed": ErrorKind((1,), Advice.REJECT, "The pack does not confirm its shipping state"),
    "calibration-stuck": ErrorKind((1,), Advice.REJECT, "A VFC calibration does not finish"),
    "protection": ErrorKind((1,), Advice.REJECT, "The board fails the protection test"),
    "step-failed": ErrorKind((1,), Advice.REJECT, "A custom step failed the pack"),
    "different": ErrorKind((1,), Advice.ENGINEER, "`golden diff` found differences"),
    "altered": ErrorKind(
        (1,), Advice.ENGINEER, "`records check` found a record that was [altered or removed](audit.md)"
    ),
    "no-record": ErrorKind((1,), Advice.ENGINEER, "There is no such record or stored image"),
    "other-board": ErrorKind((1,), Advice.ENGINEER, "The board is not the one that passed the board stage"),
    "pack-failed": ErrorKind((1,), Advice.REJECT, "Any other fault of the pack"),
    "write-ignored": ErrorKind(
        (1, 3), Advice.RESEAT, "A write was acknowledged and not kept: 3 if the bus may have lost it"
    ),
    "pulse-timing": ErrorKind(
        (1, 3), Advice.RESEAT, "Single-wire pulses are out of limits: 1 from `doctor`", suspects=("wire",)
    ),
    "other-identity": ErrorKind(
        (1, 4), Advice.OTHER_BARCODE, "The pack holds another identity: 1 at the final test", finished_pack=True
    ),
    "reset-failed": ErrorKind((1, 4), Advice.REJECT, "The gauge does not restart: 4 on a bq2060A"),
    # A file, the command line or a scan is wrong
    "usage": ErrorKind((2,), Advice.SET_UP, "The command line is wrong"),
    "bad-input": ErrorKind((2,), Advice.SET_UP, "A value is wrong"),
    "bad-file": ErrorKind((2,), Advice.SET_UP, "A file has errors"),
    "bad-dump": ErrorKind((2,), Advice.SET_UP, "A memory dump is damaged"),
    "foreign-file": ErrorKind((2,), Advice.SET_UP, "A file is of another type, or for another chip"),
    "too-large": ErrorKind((2,), Advice.SET_UP, "A file is too large"),
    "rule": ErrorKind((2,), Advice.SET_UP, "`df set` would break a rule"),
    "strict": ErrorKind((2,), Advice.SET_UP, "`--strict` met a warning"),
    "bad-barcode": ErrorKind((2,), Advice.CHECK_LABEL, "A barcode cannot be read, does not fit or is not known"),
    "broken-scan": ErrorKind((2,), Advice.BROKEN_SCAN, "Only part of a scan arrived"),
    "no-fixture": ErrorKind((2,), Advice.SCAN_FIXTURE, "A pack was scanned with no fixture's label"),
    "no-component": ErrorKind((2,), Advice.SCAN_COMPONENTS, "A pack was scanned before all of its components"),
    "extra-component": ErrorKind((2,), Advice.EXTRA_COMPONENT, "More components were scanned than a pack has"),
    "ambiguous-scan": ErrorKind((2,), Advice.SET_UP, "A scan fits, or could fit, the patterns of two kinds of label"),
    "no-barcode": ErrorKind((2,), Advice.SET_UP, "Keys are per pack, and the image does not store the barcode"),
    "key-collision": ErrorKind((2,), Advice.SET_UP, "Half of a key is one of the chip's commands"),
    "bench": ErrorKind((2,), Advice.SET_UP, "The fixture lacks a meter or source that the job needs"),
    "no-discharge": ErrorKind((2,), Advice.SET_UP, "No log holds a whole discharge"),
    "hook": ErrorKind(
        (2, 3), Advice.HOOK, "A hook cannot start, or has crashed: 2 if `line check` finds no such script"
    ),
    "out-of-range": ErrorKind(
        (2, 4), Advice.SET_UP, "A value does not fit its field: 2 from a fit, 4 from a calibration"
    ),
    "secret": ErrorKind((2, 4), Advice.SET_UP, "The command would show a key"),
    # The station is at fault
    "no-contact": ErrorKind((3,), Advice.RESEAT, "Nothing answers"),
    "nack": ErrorKind((3,), Advice.RESEAT, "A byte was refused"),
    "bus": ErrorKind((3,), Advice.RESEAT, "A transaction failed"),
    "bus-stuck": ErrorKind((3,), Advice.TECHNICIAN, "A line is held low"),
    "bus-busy": ErrorKind((3,), Advice.RESEAT, "The bus did not become idle"),
    "collision": ErrorKind((3,), Advice.RESEAT, "Another device drove the bus"),
    "stretch-timeout": ErrorKind(
        (3,), Advice.BRING_UP, "The chip held the clock too long", suspects=("waits.stretch",)
    ),
    "corrupt": ErrorKind((3,), Advice.RESEAT, "The data cannot be trusted"),
    "checksum": ErrorKind((3,), Advice.RESEAT, "A block's checksum is wrong"),
    "pec": ErrorKind((3,), Advice.RESEAT, "An SMBus PEC is wrong"),
    "missing-bit": ErrorKind((3,), Advice.RESEAT, "A single-wire reply is incomplete"),
    "short-read": ErrorKind((3,), Advice.RESEAT, "Too few bytes arrived"),
    "write-repeated": ErrorKind((3,), Advice.RESEAT, "A CP2112 began a write twice"),
    "too-slow": ErrorKind((3,), Advice.TECHNICIAN, "The host missed a chip's time limit"),
    "adapter": ErrorKind((3,), Advice.CHECK_USB, "The adapter is missing or unusable"),
    "hung": ErrorKind((3,), Advice.CHECK_USB, "A fixture does not respond"),
    "pack-changed": ErrorKind(
        (3,), Advice.RESEAT, "The pack was swapped, or lost power, during the job", firm_advice=True
    ),
    "chip-differs": ErrorKind(
        (3,), Advice.BRING_UP, "The chip differs from the profile setting that the message names"
    ),
    "not-loaded": ErrorKind((3,), Advice.ENGINEER, "The gauge does not show what its EEPROM holds"),
    "instrument": ErrorKind((3,), Advice.INSTRUMENTS, "A meter or source failed"),
    "overload": ErrorKind((3,), Advice.INSTRUMENTS, "A meter is overloaded"),
    "over-limit": ErrorKind((3,), Advice.INSTRUMENTS, "A source was asked for too much"),
    "output-on": ErrorKind((3,), Advice.OUTPUT_ON, "An output may still be on"),
    "record-store": ErrorKind((3,), Advice.RECORDS, "A record cannot be saved or read", stops_line=True),
    "no-serials": ErrorKind((3,), Advice.NO_SERIALS, "No serial number can be allocated"),
    "clock": ErrorKind((3,), Advice.CLOCK, "The PC's [clock](records.md#the-clock) is wrong", stops_line=True),
    "hook-timeout": ErrorKind((3,), Advice.HOOK, "A hook did not end in time"),
    "step": ErrorKind((3,), Advice.TECHNICIAN, "A custom step raised an exception, or returned no valid result"),
    "not-ready": ErrorKind(
        (3,),
        Advice.TECHNICIAN,
        "`line check` found a fault. It exits as that fault would in a job, so also with 2 or 4",
    ),
    "replay-diverged": ErrorKind((3,), Advice.TECHNICIAN, "A command has left its trace"),
    "host-timing": ErrorKind((3,), Advice.TECHNICIAN, "The host broke a simulated chip's timing"),
    "disk-full": ErrorKind((3,), Advice.TECHNICIAN, "Output cannot be written, since the disk is full"),
    "closed-pipe": ErrorKind((3,), Advice.TECHNICIAN, "The program that reads the output has closed it"),
    "internal": ErrorKind((3,), Advice.TECHNICIAN, "A bug in jtmprog"),
    "station": ErrorKind((3,), Advice.TECHNICIAN, "Any other fault of the station"),
    "error": ErrorKind((3,), Advice.TECHNICIAN, "Any other error"),
    # Refused
    "sealed": ErrorKind((4,), Advice.SEALED, "The command needs an open pack", finished_pack=True),
    "wrong-key": ErrorKind((4,), Advice.ENGINEER, "No key opens the pack", outcome="fail", finished_pack=True),
    "wrong-key-file": ErrorKind((4,), Advice.SET_UP, "The key file is not the one that `key_fingerprint` names"),
    "wrong-chip": ErrorKind(
        (4,), Advice.OTHER_PRODUCT, "The chip, firmware or CHEM_ID is not the image's", outcome="fail"
    ),
    "low-voltage": ErrorKind((4,), Advice.CHARGE, "The pack is flat, or too low for a flash write", outcome="fail"),
    "implausible-reference": ErrorKind(
        (4,), Advice.ENGINEER, "A reference is far from the reading, or no load flows", outcome="fail"
    ),
    "unsteady": ErrorKind((4,), Advice.ENGINEER, "A reading does not settle", outcome="fail"),
    "unmeasured-reference": ErrorKind(
        (4,), Advice.INSTRUMENTS, "A stated, unmeasured value would make a large correction"
    ),
    "implausible-constant": ErrorKind((4,), Advice.ENGINEER, "The pack's stored calibration is far out"),
    "sensor-not-selected": ErrorKind((4,), Advice.SET_UP, "The pack's configuration selects the other sensor"),
    "live-cells": ErrorKind(
        (4,), Advice.SET_UP, "The job forces taps or the thermistor, and the fixture is not for bare boards"
    ),
    "loses-power": ErrorKind((4,), Advice.SET_UP, "The bench would switch off during a VFC calibration"),
    "calibration-due": ErrorKind((4,), Advice.CALIBRATION_DUE, "An instrument is past its calibration date"),
    "no-port": ErrorKind((4,), Advice.SET_UP, "The work needs another port"),
    "unreadable": ErrorKind((4,), Advice.SET_UP, "A field cannot be read through these ports"),
    "no-image": ErrorKind((4,), Advice.ENGINEER, "The EEPROM holds no valid image"),
    "unsupported": ErrorKind((4,), Advice.SET_UP, "The chip cannot do it"),
    "adapter-limit": ErrorKind((4,), Advice.SET_UP, "The adapter cannot do it"),
    "assumed": ErrorKind((4,), Advice.SET_UP, "An assumed procedure on real hardware, without `--allow-assumed`"),
    "not-confirmed": ErrorKind((4,), Advice.TECHNICIAN, "A question got no yes, or there is nobody to ask"),
    "already-passed": ErrorKind((4,), Advice.BARCODE_USED, "The barcode has passed, or is in work elsewhere"),
    "retest-limit": ErrorKind((4,), Advice.NO_RETESTS, "The barcode has failed too often"),
    "quarantined": ErrorKind((4,), Advice.QUARANTINE, "The pack was found unsafe, and has not been released"),
    "held": ErrorKind((4,), Advice.HELD, "The pack is on hold"),
    "replaced": ErrorKind((4,), Advice.OLD_LABEL, "The pack with this barcode was relabelled"),
    "component-held": ErrorKind((4,), Advice.COMPONENT_HELD, "A component, lot or board is on hold"),
    "component-used": ErrorKind((4,), Advice.COMPONENT_USED, "A serialised component is in another pack"),
    "no-operator": ErrorKind((4,), Advice.SCAN_BADGE, "The station requires an operator's badge"),
    "stage-not-passed": ErrorKind((4,), Advice.SEND_BACK, "An earlier stage has not passed"),
    "not-due": ErrorKind((4,), Advice.REST, "The rest before the final test is not over"),
    "no-rest-voltage": ErrorKind((4,), Advice.ENGINEER, "There is no earlier rest voltage that still holds"),
    "cannot-tell": ErrorKind((4,), Advice.NETWORK, "The pack's history is in a central database that is out of reach"),
    "not-swapped": ErrorKind((4,), Advice.SWAP, "The last pack is still on the fixture"),
    "out-of-turn": ErrorKind((4,), Advice.OUT_OF_TURN, "`study run` has asked for another pack or fixture"),
    "paused": ErrorKind((4,), Advice.RESUME, "The fixture waits for `RESUME`"),
    "hook-refused": ErrorKind((4,), Advice.ENGINEER, "The `before` [hook](hooks.md) refused the pack"),
    "unsigned": ErrorKind((4,), Advice.UNSIGNED, "The file has no [trusted](releases.md) signature"),
    "bad-signature": ErrorKind((4,), Advice.UNSIGNED, "The signature does not match the file"),
    "no-password": ErrorKind((4,), Advice.SET_UP, "A signing key needs its password"),
    "wrong-password": ErrorKind((4,), Advice.SET_UP, "A signing key's password is wrong"),
    "not-passed": ErrorKind((1, 4), Advice.ENGINEER, "The pack may not ship, and gets no certificate"),
    "refused": ErrorKind((4,), Advice.TECHNICIAN, "Any other refusal"),
    "interrupted": ErrorKind((130,), Advice.RESCAN, "Ctrl-C or SIGTERM", outcome="aborted"),
}
