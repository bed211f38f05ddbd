"""The adapter names that `sim:?adapter=` accepts. They are kept apart so that parsing imports no adapter library."""

from typing import Literal, get_args

AdapterName = Literal["ft232h", "ft2232h", "ft4232h", "d2xx", "cp2112", "i2c", "serial"]
ADAPTER_NAMES: tuple[str, ...] = get_args(AdapterName)
