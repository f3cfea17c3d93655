"""The units in which a line can give its times."""

from decimal import Decimal

SECONDS_IN = {
    "s": Decimal(1),
    "min": Decimal(60),
    "h": Decimal(3600),
    "ms": Decimal("0.001"),
    "cmin": Decimal("0.6"),
    "dmh": Decimal("0.36"),
    "TMU": Decimal("0.036"),
}
