"""The SMBus side of a simulated smart battery: word and block commands, with PEC."""

ADDRESS = 0x0B
RESERVED, ACCESS_DENIED, BAD_SIZE, UNKNOWN = 2, 4, 6, 7


def crc8(message: bytes) -> int:
    crc = 0
    for byte in message:
        crc ^= byte
        for _ in range(8):
            crc = crc << 1 ^ 0x107 if crc & 0x80 else crc << 1
    return crc


class SmbusSlave:
    """The SMBus protocol of a smart battery. A subclass supplies the commands."""

    code = 0  # how the latest transaction went

    # What the chip supplies

    def hears(self) -> bool:
        raise NotImplementedError

    def answer(self, code: int) -> bytes | None:
        """Return the reply to a command, or None if it cannot be read now."""
        raise NotImplementedError

    def accepts(self, code: int) -> bool:
        """Return whether a write to this command is accepted now."""
        raise NotImplementedError

    def receive(self, code: int, data: bytes) -> None:
        raise NotImplementedError

    def unknown_command(self) -> int:
        raise NotImplementedError

    def length(self, message: bytes) -> int:
        """Return the number of bytes in this write before its PEC, the command included."""
        return 3

    def refuses(self, message: bytes) -> bool:
        return False

    # The bus

    def forget_transaction(self) -> None:
        self._message = self._reply = b""
        self._answer: bytes | None = None
        self._rejected = False

    def start(self, address_byte: int) -> bool:
        if address_byte >> 1 != ADDRESS or not self.hears():
            return False
        self._reply = b""
        if address_byte & 1 and len(self._message) == 1 and not self._rejected:
            data = self._answer or b"\xff\xff"
            self._reply = data + bytes([crc8(bytes([ADDRESS << 1, self._message[0], address_byte]) + data)])
            self.code = 0
        self._message, self._rejected = b"", False
        return True

    def write(self, byte: int) -> bool:
        self._message += bytes([byte])
        error = self._error_in(self._message)
        if error:
            self.code, self._rejected = error, True
        return not error

    def _error_in(self, message: bytes) -> int:
        if len(message) == 1:
            self._answer = self.answer(message[0])
            return 0 if self._answer is not None or self.accepts(message[0]) else self.unknown_command()
        if not self.accepts(message[0]) or self.refuses(message):
            return ACCESS_DENIED
        if len(message) > self.length(message) + 1:
            return BAD_SIZE
        if len(message) > self.length(message) and crc8(bytes([ADDRESS << 1]) + message):
            return UNKNOWN
        return 0

    def read(self) -> int:
        byte, self._reply = self._reply[:1] or b"\xff", self._reply[1:]
        return byte[0]

    def stop(self) -> None:
        message, self._message = self._message, b""
        if message and not self._rejected:
            self.code = BAD_SIZE if len(message) < self.length(message) else 0
            if not self.code and self.accepts(message[0]):
                self.receive(message[0], message[1 : self.length(message)])

    def stretch(self) -> float:
        return 20e-6 if self._message else 0.0
