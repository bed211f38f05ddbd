"""A `before` hook: ask the factory's system whether this pack is due at this station.

    before: [python, route_check.py, "http://127.0.0.1:8080/route"]

The service gets ?barcode=...&station=..., and answers {"allowed": true} or {"allowed": false, "reason": "..."}.
"""

import json
import sys
from http.client import HTTPException
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

REFUSED, CANNOT_TELL = 1, 75


def main(url: str) -> int:
    attempt = json.load(sys.stdin)
    query = urlencode({"barcode": attempt["barcode"], "station": attempt["station"]})
    direct = build_opener(ProxyHandler({}))  # the office's web proxy does not know the shop floor
    try:
        with direct.open(f"{url}?{query}", timeout=5) as response:
            answer = json.load(response)
        allowed = answer["allowed"]
    except (OSError, HTTPException, ValueError, LookupError, TypeError) as error:
        print(f"The route service gave no answer: {error}")
        return CANNOT_TELL
    if allowed is True:
        return 0
    print(answer.get("reason") or "This pack is not due at this station.")
    return REFUSED


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
