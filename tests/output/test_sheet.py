from madmoments.output.sheet import Sheet


def test_markdown_cells_cannot_break_out():
    assert r"| a\|b \<i\> |" in Sheet("t", ["h"], [["a|b\n<i>"]], 1).markdown()
