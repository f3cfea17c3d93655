import enum
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal

import attrs
import pytest

import albcore
from albcore.extensions.conversion import convert
from albcore.extensions.hints import in_words
from albcore.extensions.options import build


class Side(enum.Enum):
    LEFT = "left"


@pytest.mark.parametrize(
    ("hint", "given", "expected"),
    [
        (str, 3, "3"),
        (int, Decimal("3.0"), 3),
        (Decimal, 0.1, Decimal("0.1")),
        (Decimal, -2, Decimal(-2)),
        (float, Decimal("0.5"), 0.5),
        (bool, True, True),
        (list[str], "AB", ["AB"]),
        (list, "AB", ["AB"]),
        (tuple[str, ...], [1, "x"], ("1", "x")),
        (tuple[str, int], ["a", 2], ("a", 2)),
        (frozenset[int], 4, frozenset([4])),
        (Sequence[str] | str, "AB", "AB"),
        (Mapping[str, Sequence[int]], {"wet": 3}, {"wet": (3,)}),
        (dict[int, Decimal], {"3": 1.5}, {3: Decimal("1.5")}),
        (int | None, None, None),
        (Literal["a", "b"], "b", "b"),
        (Side, "left", Side.LEFT),
        (Side, Side.LEFT, Side.LEFT),
        (Annotated[int, "note"], 2, 2),
        (Path, "plan.csv", Path("runs/plan.csv")),
        (list[Path] | None, ["a"], [Path("runs/a")]),
        (Any, [1], [1]),
        (None, "unannotated", "unannotated"),
    ],
)
def test_values_take_the_annotated_type(hint, given, expected):
    converted = convert(given, hint, "'x'", Path("runs"))
    assert converted == expected
    assert isinstance(converted, Mapping if isinstance(expected, dict) else type(expected))


@pytest.mark.parametrize(
    ("hint", "given"),
    [
        (str, 1.5),
        (str, True),
        (str, ["a"]),
        (int, 2.5),
        (int, "2"),
        (int, True),
        (int, float("inf")),
        pytest.param(int, 10**400, id="huge int"),
        (int, Decimal("1.0000000000000000001")),
        (float, float("nan")),
        pytest.param(float, 10**400, id="huge float"),
        (Decimal, "many"),
        (Decimal, False),
        (bool, 1),
        (list[str], {"a": 1}),
        (list[str], [["a"]]),
        (list[str], None),
        (tuple[int, int], [1]),
        (dict[str, int], [1]),
        (dict[str, int], {"a": "b"}),
        (Literal["left"], "lft"),
        (Path, 3),
        (Path | albcore.Plan, 3),
    ],
)
def test_a_value_of_another_type_is_refused_by_name(hint, given):
    with pytest.raises(albcore.InputError, match="'x'"):
        convert(given, hint, "'x'")


def test_types_are_named_in_a_planners_words():
    assert in_words(Sequence[str | int]) == "a list of ids"
    assert in_words(Decimal | float | None) == "a number"
    assert in_words(Mapping[str, tuple[int, int]]) == "a table of lists of 2 whole numbers"


def _seconds(text: str) -> int:
    return 60 * int(text.removesuffix(" min"))


@attrs.frozen
class Sample(albcore.Constraint):
    tasks: "list[str]"
    most: int = attrs.field(default=1, validator=attrs.validators.ge(1))
    wait: int = attrs.field(default="0 min", converter=_seconds)
    count: int = attrs.field(default=0, converter=int)

    def __attrs_post_init__(self):
        if self.most == 13:
            raise KeyError("unlucky")


def test_all_faults_are_reported_at_once():
    with pytest.raises(albcore.InputError) as caught:
        build(Sample, {"mots": 1, "count": 2.5})
    unknown, wrong, missing = caught.value.faults
    assert "Did you mean 'most'" in unknown
    assert "a whole number" in wrong
    assert "'tasks' is missing" in missing


def test_a_converter_that_declares_its_type_gets_the_value_as_written():
    assert build(Sample, {"tasks": 1, "wait": "2 min"}) == Sample(["1"], wait="2 min")


def test_a_validator_refuses_input_and_any_other_exception_is_the_plugins_fault():
    with pytest.raises(albcore.InputError, match="'most' must be >= 1"):
        build(Sample, {"tasks": [], "most": 0})
    with pytest.raises(albcore.PluginError, match="KeyError: 'unlucky'"):
        build(Sample, {"tasks": [], "most": 13})
