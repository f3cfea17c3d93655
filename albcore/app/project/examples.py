"""Small synthetic lines to start from, and the empty line."""

import attrs

from albcore.app.project.document import Document
from albcore.app.project.run_file import Keys, text_of
from albcore.app.project.tables import KINDS, Table


@attrs.frozen
class Example:
    """Each table is text, with a bar between the cells."""

    name: str
    about: str
    keys: Keys
    tables: tuple[str, ...]

    def document(self) -> Document:
        tables = {kind: Table.of(kind, []) for kind in KINDS}
        for kind, text in zip(KINDS, self.tables, strict=False):
            headers, *rows = ([cell.strip() for cell in line.split("|")] for line in text.strip().splitlines())
            tables[kind] = Table.of(kind, (dict(zip(headers, row, strict=True)) for row in rows))
        return Document(text_of(self.keys)).with_tables(tables)


EMPTY = Example("New line", "", {"line": {"unit": "s"}}, ())
EXAMPLES = (
    Example(
        "Desk lamp",
        "Twelve tasks by hand. How few stations will do?",
        {"line": {"unit": "s", "cycle_time": 48}},
        (
            """
            task | name                | time | predecessors
            10   | Place base          | 14   |
            20   | Fit weight          | 18   | 10
            30   | Stick on feet       | 12   | 20
            40   | Thread cable        | 26   | 10
            50   | Fit switch          | 21   | 40
            60   | Join the arms       | 30   |
            70   | Hook in springs     | 16   | 60
            80   | Mount arm on base   | 24   | 30; 50; 70
            90   | Wire socket         | 28   | 80
            100  | Screw on shade      | 17   | 90
            110  | Test                | 11   | 100
            120  | Pack                | 22   | 110
            """,
        ),
    ),
    Example(
        "Gear motor",
        "Benches, presses or cobots: which are worth their price?",
        {
            "line": {"unit": "s", "cycle_time": 60, "currency": "€"},
            "objectives": [{"use": "investment_cost", "per_station": 5000}],
        },
        (
            """
            task | name              | type     | time | predecessors | zone
            10   | Place housing     | handling | 18   |              |
            20   | Press in bearings | pressing | 34   | 10           | oily
            30   | Insert shaft      | handling | 22   | 20           | oily
            40   | Screw on flange   | screwing | 36   | 30           |
            50   | Place motor       | handling | 26   | 10           |
            60   | Screw on motor    | screwing | 42   | 40; 50       |
            70   | Fit cover         | handling | 16   | 60           | clean
            80   | Screw on cover    | screwing | 30   | 70           | clean
            """,
            """
            equipment | name                  | cost  | types              | time_factor
            bench     | Manual bench          | 4000  | handling; screwing | 1
            press     | Servo press           | 12000 | pressing           | 0.5
            driver    | Automatic screwdriver | 8000  | screwing           | 0.4
            cobot     | Cobot                 | 24000 | handling; screwing | 0.6
            """,
        ),
    ),
    Example(
        "Van cab",
        "Two products, with work on the left and the right at once.",
        {
            "line": {
                "unit": "s",
                "cycle_time": 70,
                "variants": {
                    "standard": {"time": "standard", "share": 70},
                    "comfort": {"time": "comfort", "share": 30, "allowance": "25%"},
                },
            },
            "layout": [{"use": "two_sided"}],
        },
        (
            """
            task | name              | predecessors | side | standard | comfort
            10   | Lay floor mat     |              | E    | 22       | 30
            20   | Left harness      | 10           | L    | 34       | 40
            30   | Right harness     | 10           | R    | 30       | 38
            40   | Fit dashboard     | 20; 30       | E    | 42       | 48
            50   | Steering column   | 40           | L    | 28       | 28
            60   | Glove box         | 40           | R    | 18       | 24
            70   | Driver's seat     | 50           | L    | 32       | 46
            80   | Passenger seat    | 60           | R    | 30       | 42
            90   | Left door trim    | 20           | L    | 24       | 30
            100  | Right door trim   | 30           | R    | 24       | 30
            """,
        ),
    ),
)
