"""An `after` hook: print a ZPL label with a QR code for each pack that has passed.

after: [python, print_label.py, printer.example, "9100"]
"""

import json
import socket
import sys


def field(text: str, switches: str = "") -> str:
    """^ and ~ begin commands, so every sign goes as hex: a barcode stays text, whatever is in it."""
    escaped = "".join(chr(byte) if bytes([byte]).isalnum() else f"_{byte:02X}" for byte in text.encode())
    return f"^FH_^FD{switches}{escaped}^FS"


def label(barcode: str, product: str) -> str:
    return (
        "^XA^CI28"  # UTF-8
        f"^FO20,20^BQN,2,4{field(barcode, 'MA,')}"  # error correction M, automatic mode
        f"^FO200,30^A0N,28,28{field(barcode)}"
        f"^FO200,70^A0N,22,22{field(product)}"
        "^XZ\n"
    )


def main(host: str, port: str = "9100") -> int:
    record = json.load(sys.stdin)
    if record["outcome"] != "pass" or not record["barcode"]:
        return 0
    product = "SIMULATED" if record["simulated"] else f"{record['image_name']} {record['image_revision']}"
    try:
        with socket.create_connection((host, int(port)), timeout=3) as printer:
            printer.sendall(label(record["barcode"], product).encode())
    except OSError as error:
        print(f"The label printer does not answer: {error}")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
