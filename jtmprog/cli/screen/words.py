"""Everything that the operator's screen says, in English and Simplified Chinese."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from jtmprog.line.runner import Result

WORDS = {
    "pass": ("PASS", "合格"),
    "fail": ("FAIL", "不合格"),
    "error": ("ERROR", "异常"),
    "aborted": ("ERROR", "异常"),
    "waiting": ("Waiting", "等待"),
    "paused": ("PAUSED", "已暂停"),
    "simulated": ("SIMULATED", "模拟 SIMULATED"),
    "rework": ("REWORK", "返工"),
    "shift": (
        "Packs {}   Pass {}   Fail {}   Errors {}   Yield {}   {:.0f} an hour",
        "总数 {}   合格 {}   不合格 {}   异常 {}   良率 {}   每小时 {:.0f}",
    ),
    "outage": ("The central database is out of reach. Records are kept here.", "无法连接中央数据库，记录暂存本机。"),
    "duplicate": ("Passed at two stations: {}", "在两个工位均已合格：{}"),
    # What to do now
    "scan": ("Put a pack on and scan it.", "放上电池包并扫码。"),
    "scan-fixture": ("Scan a fixture's label, then its pack.", "先扫治具标签，再扫电池包。"),
    "scan-pack": ("Fixture {}: scan the pack.", "治具 {}：请扫电池包。"),
    "contact": ("Seat the pack on the fixture.", "请把电池包放到治具上。"),
    "swap": ("Take the last pack off, and put this one on.", "请取下上一个电池包，再放上新的。"),
    "working": ("Do not touch the pack.", "请勿移动电池包。"),
    "type": ("Type it by hand:", "请用键盘输入："),
    "type-ok": ("Then type OK:", "完成后请输入 OK："),
    "double-scan": ("{} was scanned twice; the second scan is ignored.", "{} 重复扫码，已忽略。"),
    "busy": ("Fixture {} is busy. Scan again when it is done.", "治具 {} 正在工作，完成后请重新扫码。"),
    # Steps
    "step:": ("Starting", "开始"),
    "step:protection": ("Testing protection", "保护测试"),
    "step:identify": ("Identifying", "识别"),
    "step:unlock": ("Unlocking", "解锁"),
    "step:check": ("Checking", "检查"),
    "step:screen": ("Screening the cells", "电芯初检"),
    "step:accept": ("Judging the cells", "电芯判定"),
    "step:write": ("Writing", "写入"),
    "step:calibrate": ("Calibrating", "校准"),
    "step:identity": ("Writing identity", "写入序列号"),
    "step:keys": ("Writing keys", "写入密钥"),
    "step:reset": ("Resetting", "复位"),
    "step:verify": ("Verifying", "校验"),
    "step:authenticate": ("Authenticating", "认证"),
    "step:seal": ("Sealing", "加锁"),
    "step:ship": ("Preparing to ship", "出货设置"),
    "step:vfc_calibration": ("Starting VFC calibration", "启动 VFC 校准"),
    # Advice, by the kind of error, and failing that by outcome
    "do:pass": ("Take the pack off, and scan the next.", "取下电池包，扫下一个。"),
    "do:fail": ("Put the pack in the reject bin.", "请把电池包放入不良品箱。"),
    "do:error": ("Reseat the pack and scan it again.", "请重新放好电池包并再次扫码。"),
    "do:aborted": ("The pack is not finished. Scan it again later.", "电池包未完成，请稍后重新扫码。"),
    "do:station": ("Call a technician, then scan the pack again.", "请通知技术员，之后重新扫码。"),
    "do:low-voltage": ("The cell is too low. Send the pack to be charged.", "电芯电压过低，请先充电。"),
    "do:wrong-chip": ("This is another product. Set it aside.", "产品型号不符，请单独放置。"),
    "do:bad-barcode": ("Wrong barcode. Check the label and scan again.", "条码不符，请检查标签后重新扫码。"),
    "do:no-fixture": ("Scan the fixture's label first.", "请先扫治具标签。"),
    "do:already-passed": ("This barcode has been used. Set the pack aside.", "该条码已使用过，请单独放置。"),
    "do:other-identity": ("This pack has another barcode in it. Set it aside.", "电池包内已有其他条码，请单独放置。"),
    "do:retest-limit": ("No retests are left. Put the pack in the reject bin.", "重测次数已用完，请放入不良品箱。"),
    "do:not-swapped": ("The pack was not swapped. Swap it and scan again.", "电池包未更换，请更换后重新扫码。"),
    "do:sealed": ("This pack is already sealed. Set it aside.", "电池包已加锁，请单独放置。"),
    "do:adapter": ("Check the USB cable, then scan again.", "请检查 USB 线，然后重新扫码。"),
    "do:record-store": ("Records cannot be saved. Call a technician.", "记录无法保存，请通知技术员。"),
    "do:paused": (
        "Too many failures. Have the fixture checked, then scan RESUME.",
        "连续失败过多。请检查治具，然后扫 RESUME。",
    ),
}
_CONTACT = ("no-contact", "nack", "corrupt", "pec", "checksum", "collision", "bus-busy", "missing-bit", "pack-changed")


class Words:
    def __init__(self, language: str) -> None:
        self._column = int(language == "zh")

    def __call__(self, key: str, *values: object) -> str:
        return WORDS[key][self._column].format(*values)

    def advice(self, result: "Result") -> str:
        kind = result.error.kind if result.error else ""
        if f"do:{kind}" in WORDS:
            return self(f"do:{kind}")
        return self("do:station" if result.outcome == "error" and kind not in _CONTACT else f"do:{result.outcome}")
