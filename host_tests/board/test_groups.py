import pytest

from lab import as_bytes, board, validate
from tool import LEDRIG, run


def test_check_lists_groups_with_their_lights_in_order(tmp_path):
    path = tmp_path / "board.json"
    path.write_bytes(as_bytes(board(groups={"Front": ["power", "LCD"], "b": ["lcd"]})))
    assert "  front  group of  power, lcd\n  b      group of  lcd\n" in run(*LEDRIG, "check", path)


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ({"a": []}, r'groups.a: list one or more lights, like \["status"\]'),
        ({"a": "lcd,power"}, "groups.a: list one or more"),
        ({"a": ["lcd", ["power"]]}, "groups.a: list one or more"),
        ({"a": ["powr"]}, "groups.a: unknown light 'powr'; did you mean power"),
        ({"a": ["lcd", "LCD"]}, "groups.a: lcd is repeated; list"),
        ({"lcd": ["power"]}, "groups.lcd: a light has this name too; rename"),
        ({"a": ["b"], "b": ["lcd"]}, "groups.a: b is a group; list its lights"),
        ({"a": ["all"]}, "groups.a: all is a group"),
        ({"all": ["lcd"]}, "groups: 'all' is not a name"),
        (["lcd"], "groups: expected keys and values"),
    ],
)
def test_a_wrong_group_gets_the_place_and_the_remedy(groups, message):
    with pytest.raises(ValueError, match=message):
        validate(board(groups=groups))
