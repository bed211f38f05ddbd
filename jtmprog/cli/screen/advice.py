"""What the operator should do about each kind of error, in English and Simplified Chinese."""

from jtmprog.line.results import Result

ADVICE = {
    "pass": ("Take the pack off, and scan the next.", "取下电池包，扫下一个。"),
    "aborted": ("The pack is not finished. Scan it again later.", "电池包未完成，请稍后重新扫码。"),
    # The pack
    "reject": ("Put the pack in the reject bin.", "请把电池包放入不良品箱。"),
    "unsafe": ("Set it aside, it may be unsafe. Do not charge it.", "电池包可能不安全，请隔离放置，切勿充电。"),
    "charge": ("The cell is too low. Send the pack to be charged.", "电芯电压过低，请先充电。"),
    "cold": ("Let the pack warm up, then scan it again.", "请等电池包回到室温，再重新扫码。"),
    "repair": ("Set the pack aside for repair. Do not charge it.", "请单独放置待修，切勿充电。"),
    "engineer": ("Set the pack aside for an engineer.", "请单独放置，交工程师处理。"),
    "wrong-chip": ("This is another product. Set it aside.", "产品型号不符，请单独放置。"),
    "already-passed": ("This barcode has been used. Set the pack aside.", "该条码已使用过，请单独放置。"),
    "other-identity": ("This pack has another barcode in it. Set it aside.", "电池包内已有其他条码，请单独放置。"),
    "retest-limit": ("No retests are left. Put the pack in the reject bin.", "重测次数已用完，请放入不良品箱。"),
    "sealed": ("This pack is already sealed. Set it aside.", "电池包已加锁，请单独放置。"),
    # The operator
    "reseat": ("Reseat the pack and scan it again.", "请重新放好电池包并再次扫码。"),
    "bad-barcode": ("Wrong barcode. Check the label and scan again.", "条码不符，请检查标签后重新扫码。"),
    "broken-scan": ("The scan was broken. Scan again.", "扫码不完整，请重新扫码。"),
    "no-fixture": ("Scan the fixture's label first.", "请先扫治具标签。"),
    "not-swapped": ("The pack was not swapped. Swap it and scan again.", "电池包未更换，请更换后重新扫码。"),
    "paused": (
        "Too many failures. Have the fixture checked, then scan RESUME.",
        "连续失败过多。请检查治具，然后扫 RESUME。",
    ),
    # The station
    "station": ("Call a technician, then scan the pack again.", "请通知技术员，之后重新扫码。"),
    "adapter": ("Check the USB cable, then scan again.", "请检查 USB 线，然后重新扫码。"),
    "instrument": (
        "Have the instruments and leads checked, then scan again.",
        "请通知技术员检查仪器和接线，之后重新扫码。",
    ),
    "output-on": (
        "An output may be on. Take the pack off and call a technician.",
        "仪器输出可能未关闭，请取下电池包并通知技术员。",
    ),
    "calibration-due": (
        "An instrument's calibration has run out. Call a technician.",
        "仪器校准已过期，请通知技术员。",
    ),
    "set-up": ("The station does not suit this product. Call an engineer.", "工位设置与产品不符，请通知工程师。"),
    "unsigned": ("This image is not the released one. Call an engineer.", "参数文件未经批准，请通知工程师。"),
    "bring-up": (
        "Keep the pack. Have an engineer run jtmprog bring-up.",
        "请保留电池包，通知工程师运行 jtmprog bring-up。",
    ),
    "record-store": ("Records cannot be saved. Call a technician.", "记录无法保存，请通知技术员。"),
    "no-serials": ("No serial numbers are left. Call a technician.", "序列号已用完，请通知技术员。"),
    "clock": ("The PC's clock is wrong. Call a technician.", "电脑时间不正确，请通知技术员。"),
    "hook": ("The factory's system does not answer. Call a technician.", "工厂系统无响应，请通知技术员。"),
}

# The kinds of error that call for each piece of advice. One that is not here gets the advice of its own name.
_KINDS = {
    "reject": "pack-failed mismatch out-of-limits not-accepted protection seal-failed reset-failed shipping-failed "
    "step-failed wrong-digest calibration-stuck",
    "charge": "low-voltage needs-charge",
    "cold": "temperature",
    "repair": "broken-tap",
    "engineer": "wrong-key implausible-constant implausible-reference unsteady no-image not-loaded write-protected "
    "hook-refused",
    "reseat": "bus no-contact nack corrupt pec checksum collision bus-busy missing-bit pack-changed short-read "
    "write-repeated write-ignored pulse-timing",
    "station": "error internal refused bus-stuck too-slow step replay-diverged not-confirmed not-ready",
    "adapter": "hung",
    "instrument": "overload over-limit unmeasured-reference",
    "set-up": "bad-input bad-file bench no-port no-barcode loses-power live-cells unsupported adapter-limit assumed "
    "key-collision out-of-range sensor-not-selected rule secret unreadable",
    "unsigned": "bad-signature",
    "bring-up": "chip-differs stretch-timeout",
    "hook": "hook-timeout",
    "aborted": "interrupted",
}
BY_KIND = {name: name for name in ADVICE} | {kind: name for name, kinds in _KINDS.items() for kind in kinds.split()}


def advice_for(result: Result) -> str:
    """Its name in `ADVICE`."""
    if result.error is None:
        return "pass"
    advice = BY_KIND.get(result.error.kind)
    # A pack that changed has nearly always been swapped, which the operator can mend.
    if result.error.suspects and advice != "unsafe" and result.error.kind != "pack-changed":
        return "bring-up"
    if result.outcome == "fail" and advice in (None, "reseat"):  # some kinds can be the pack's fault or the contacts'
        return "reject"
    return advice or "station"
