"""The texts of the operator's screen, in English and Simplified Chinese. Advice on errors is in `error_kinds`."""

from jtmprog.error_kinds import Advice
from jtmprog.line.results import Result, ShiftCounters

LONGEST_ADVICE = 62  # in columns: what a row of an 80-column screen has left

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
    "last-good": ("Last good pack: {}", "上一个良品：{}"),
    "outage": (
        "The central database is out of reach. {} record(s) are kept here.",
        "无法连接中央数据库，{} 条记录暂存本机。",
    ),
    "backlog": ("{} records are yet to reach the central database.", "{} 条记录尚未上传到中央数据库。"),
    "unplugged": ("Fixture {}: the adapter is gone. Check its USB cable.", "治具 {}：适配器已断开，请检查 USB 线。"),
    "duplicate": ("Passed at two stations: {}", "在两个工位均已合格：{}"),
    # What to do now
    "scan": ("Put a pack on and scan it.", "放上电池包并扫码。"),
    "scan-fixture": ("Scan a fixture's label, then its pack.", "先扫治具标签，再扫电池包。"),
    "scan-pack": ("Fixture {}: scan the pack.", "治具 {}：请扫电池包。"),
    "scan-components": ("Still to scan: {}", "还需扫码：{}"),
    "clear": ("wrong scan? Scan CLEAR", "扫错请扫 CLEAR"),
    "cleared": ("The scanned components are cleared. The lots stay.", "已清除已扫物料，批次保留。"),
    "operator": ("Operator: {}", "操作员：{}"),
    "contact": ("Seat the pack on the fixture.", "请把电池包放到治具上。"),
    "swap": ("Take the last pack off, and put this one on.", "请取下上一个电池包，再放上新的。"),
    "working": ("Do not touch the pack.", "请勿移动电池包。"),
    "type": ("Type it by hand:", "请用键盘输入："),
    "type-ok": ("Then type OK:", "完成后请输入 OK："),
    "double-scan": ("{} was scanned twice; the second scan is ignored.", "{} 重复扫码，已忽略。"),
    "busy": ("Fixture {} is busy. Scan again when it is done.", "治具 {} 正在工作，完成后请重新扫码。"),
    # A gauge study
    "measured": ("MEASURED", "已测量"),
    "study-progress": (
        "Gauge study   {} of {} readings   (packs {}, fixtures {}, trials {})",
        "测量系统分析   已测 {} / {} 次   (电池包 {}，治具 {}，重复 {})",
    ),
    "study-next": ("Next", "下一个"),
    "study-new-pack": ("Put a new pack on fixture {}, and scan it.", "请把一个新的电池包放到治具 {} 上并扫码。"),
    "study-put": ("Put {} on fixture {}, and scan it.", "请把 {} 放到治具 {} 上并扫码。"),
    "study-reseat": ("Lift {} off fixture {}, put it back, and scan it.", "请把 {} 从治具 {} 取下，重新放好并扫码。"),
    "study-take-off": ("Take it off, and keep it for the study.", "请取下并放好，稍后还要测量。"),
    "study-complete": ("The study is complete.", "测量已全部完成。"),
    "study-report": (
        "The study is complete. Next: jtmprog study report {}",
        "测量已全部完成。下一步：jtmprog study report {}",
    ),
    "study-resume": (
        "The study is not complete. Run the same command to go on with {}.",
        "测量尚未完成。再次运行同一命令即可继续 {}。",
    ),
    # Steps
    "step:": ("Starting", "开始"),
    "step:protection": ("Testing protection", "保护测试"),
    "step:identify": ("Identifying", "识别"),
    "step:unlock": ("Unlocking", "解锁"),
    "step:check": ("Checking", "检查"),
    "step:screen": ("Screening the cells", "电芯初检"),
    "step:rest_voltage": ("Reading the rest voltage", "测量静置电压"),
    "step:self_discharge": ("Judging the self-discharge", "自放电判定"),
    "step:accept": ("Judging the cells", "电芯判定"),
    "step:prepare": ("Preparing", "准备"),
    "step:measure": ("Measuring", "测量"),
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
}
# Warnings are written for an engineer, in English. These can last a whole shift, so they are translated.
# Any other is put after "Tell a technician".
_WARNINGS_IN_CHINESE = {
    "Sealing with the factory's": "正在用出厂默认密钥加锁，任何人都能解锁。请通知工程师（--keys）。",
    "The keys differ from last time": "密钥与上次生产时不同，请通知工程师（--keys）。",
    "A pack's barcode could fit": "工牌规则与电池包条码规则重叠，请通知工程师（operator.pattern）。",
    "The image's barcode pattern": "条码规则过宽，错码或残码也可能通过。请通知工程师（identity.pattern）。",
}


class Words:
    """The screen's texts in one language. Call it with a key of `WORDS`."""

    def __init__(self, language: str) -> None:
        self._chinese = language == "zh"

    def __call__(self, key: str, *values: object) -> str:
        english, chinese = WORDS[key]
        return (chinese if self._chinese else english).format(*values)

    def step(self, name: str) -> str:
        """Return a step's name for the screen. A custom step keeps its own."""
        return self(f"step:{name}") if f"step:{name}" in WORDS else name

    def advice(self, result: Result) -> str:
        """Return what the operator should do after this result."""
        if result.error and result.error.kind == "hook-refused":
            return result.error.message  # the factory's own words
        return self.instruction(result.error.advice if result.error else Advice.PASS)

    def instruction(self, advice: Advice) -> str:
        """Return a piece of advice in this language."""
        english, chinese = advice.value
        return chinese if self._chinese else english

    def warning(self, english: str) -> str:
        """Return a warning for the operator. Most are for an engineer, and stay in English."""
        if self._chinese:
            for beginning, chinese in _WARNINGS_IN_CHINESE.items():
                if english.startswith(beginning):
                    return chinese
            return f"请通知技术员：{english}"
        return english

    def count(self, shift: ShiftCounters) -> str:
        """Return the line of the shift's counters."""
        share = "-" if shift.yield_share is None else f"{shift.yield_share:.1%}"
        outcomes = shift.outcomes
        return self("shift", shift.packs, outcomes["pass"], outcomes["fail"], outcomes["error"], share, shift.per_hour)
