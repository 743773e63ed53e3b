import pytest
from input_helpers import saved

from certbell.errors import InputError
from certbell.inputs.inequalities.load_inequalities import load_inequality

CH = "0 -1 0\n-1 1 1\n0 1 -1\n"
THREE = "A1 B2 - A1 B3 + A2 B1 + A2 B2 + A3 B1 + A3 B3"


def read(*arguments):
    return load_inequality(*arguments).inequality


@pytest.mark.parametrize(
    ("text", "options", "meant"),
    [
        (",B1,B2,marginal\nA1,1,1,-1\nA2,1,-1,0\nmarginal,-1,0,0", ["cg"], "CH"),
        (",B1,B2,P(A)\nA1,1,1,-1\nA2,1,-1,0\nP(B),-1,0,0", ["cg"], "CH"),
        (",B1,B2,\nA1,1,1,-1\nA2,1,-1,0\n,-1,0,0", ["cg"], "CH"),
        (";1;y=0;y=1\nx=0;-1;1;1\nx=1;0;1;-1\n1;0;-1;0", ["cg"], "CH"),
        (",Z,X,P(A)\nZ,1,1,-1\nX,1,-1,0\nP(B),-1,0,0", ["cg"], "CH"),
        (",0|1,0|2,-\n0|1,1,1,-1\n0|2,1,-1,0\n-,-1,0,0", ["cg"], "CH"),
        (",Z,X,marg.\nZ,1,1,-1\nX,1,-1,0\nmarg.,-1,0,0", ["cg"], "CH"),
        ("   I B2 B1\nA2 0 -1 1\nI 0 0 -1\nA1 -1 1 1", ["cg"], "CH"),
        (",B0,B1,B2\nA0,0,-1,0\nA1,-1,1,1\nA2,0,1,-1", ["cg"], "CH"),
        (",1,B1,Bkey\n1,0,-1,0\nA1,-1,1,1\nA2,0,1,-1", ["cg"], "CH"),
        (",B10,B11,I\nA10,1,0,0\nA11,0,2,0\nI,0,0,0", ["cg", "3"], "P(00|11) + 2 P(11|11) with outcomes 3;3"),
        (",I,A1,A2,A3\nI,0,0,0,1\nB1,0,1,0,0\nB2,0,0,2,0", ["fc", "2,2,2;2,2"], "A3 + A1 B1 + 2 A2 B2"),
        ("V1,V2,V3\n0,-1,0\n-1,1,1\n0,1,-1", ["cg"], "CH"),
        ("x1,x2,x3\n0,-1,0\n-1,1,1\n0,1,-1", ["cg"], "CH"),
        ("I,B1,B2\n0,-1,0\n-1,1,1\n0,1,-1", ["cg"], "CH"),
        ("The CH inequality\n" + CH, ["cg"], "CH"),
        (",B1,B2,B3\nA1,0,1,-1\nA2,1,1,0\nA3,1,0,1", ["fc"], THREE),
        (",A1,A2,A3\nB1,0,1,1\nB2,1,1,0\nB3,-1,0,1", ["fc"], THREE),
        (",b,b',b''\na,0,1,-1\na',1,1,0\na'',1,0,1", ["fc"], THREE),
        (",B0,B1,B2\nA0,0,1,-1\nA1,1,1,0\nA2,1,0,1", ["fc", "2,2,2;2,2,2"], THREE),
        ("B1,B2,B3\n0,1,-1\n1,1,0\n1,0,1", ["fc", "2,2,2;2,2,2"], THREE),
        (",M1,M2,M3\nM1,0,1,-1\nM2,1,1,0\nM3,1,0,1", ["fc", "2,2,2;2,2,2"], THREE),
        (",B_0,B_1\nA_0,1,1\nA_1,1,-1", ["fc"], "CHSH"),
        (",B0,B1,B2\nA0,0,0,0\nA1,0,1,1\nA2,0,1,-1", ["fc"], "CHSH"),
        (",B1,B2\nA1,1,1\nA2,1,-1\n1,1/2,0", ["fc"], "tilted-CHSH:alpha=1/2"),
        (",<A1>,<A2>,1\n<B1>,1,1,1/2\n<B2>,1,-1,0", ["fc"], "tilted-CHSH:alpha=1/2"),
        (
            ",B2=0,B1=1,B1=0,marginal\nA1=0,-2,0,0,0\nA2=0,1,-1,0,0\nmarginal,-2,0,0,0\nA3=0,1,1,1,-1",
            ["cg"],
            "-2 P(00|12) + P(00|22) - P(01|21) - 2 PB(0|2) + P(00|32) + P(01|31) + P(00|31) - PA(0|3) "
            "with outcomes 2,2,2;3,2",
        ),
        (CH + "<= 0", ["cg"], "CH"),
        ("0 1 0\n1 -1 -1\n0 -1 1\n>= 0", ["cg"], "CH"),
        ("[0 -1 0; -1 1 1; 0 1 -1] <= 0", ["cg"], "CH"),
        ("0 -1 0\n-1 1 1 <= 0\n0 1 -1", ["cg", "2,2;2,2"], "CH"),
        ("0 -1 0\n-1 1 1\n0 1 -1 <= 0", ["cg", "2,2;2,2"], "CH"),
        ("Collins-Gisin notation\n" + CH, ["cg"], "CH"),
    ],
)
def test_plain_labels_and_bounds_are_followed(tmp_path, text, options, meant):
    assert read(saved(tmp_path, text), *options) == read(meant)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (",B0,B1,B2\nA0,0,1,-1\nA1,1,1,0\nA2,1,0,1", ["fc"], "0 may be a setting or the identity"),
        (",M1,M2,M3\nM1,0,1,-1\nM2,1,1,0\nM3,1,0,1", ["fc"], "do not show a row for the identity"),
        (",B1,B2,B3\nA1,0,1,-1\nA2,1,1,0\nA3,1,0,1", ["cg"], "settings only"),
        (",B1,B2,B3\nA1,0,1,-1\nA2,1,1,0\nA3,1,0,1", ["fc", "2,2;2,2"], "contradicts"),
        ("B1,B2,B3\n0,1,-1\n1,1,0\n1,0,1", ["fc"], "only one side"),
        ("B1,B2,marginal\n1,1,-1\n1,-1,0\n-1,0,0", ["cg"], "only one side"),
        (",B1,B2,total\nA1,1,1,2\nA2,1,-1,0\ntotal,2,0,2", ["fc"], "'total' does not fit"),
        (",I,B1,sum\nI,0,1,1\nA1,1,1,2\nA2,1,0,1", ["fc"], "'sum' does not fit"),
        (",I,B10,B11,B20\nI,0,0,0,0\nA10,0,1,0,0\nA11,0,0,1,0", ["cg"], "several scenarios"),
        (",1,2,3\n1,0,1,-1\n2,1,1,0\n3,1,0,1", ["fc"], "do not show a row for the identity"),
        ("# B1 B2 marginal\n1 1 -1\n1 -1 0\n-1 0 0", ["cg"], "only one side"),
        (",B1,B2,B3,B4\nA1,1,1,1,-1\nA2,1,1,-1,1", ["fc", "2,2;2,2"], "contradicts"),
        (",A1,A2\nA1,1,1\nA2,1,-1", ["fc"], "same party"),
        (",B1,A2\nA1,1,1\nB2,1,-1", ["fc"], "mix"),
        (",B1,B1\nA1,1,1\nA2,1,-1", ["fc"], "setting 1 twice"),
        (",1,P(B1),P(B2)\n1,0,-1,0\nP(A1),-1,1,1\nP(A2),0,1,-1", ["fc"], "name probabilities"),
        (",1,<B1>,<B2>\n1,0,0,0\n<A1>,0,1,1\n<A2>,0,1,-1", ["cg"], "name correlators"),
        (CH + "<= 1", ["cg"], "true local maximum is 0"),
        (CH + ">= 0", ["cg"], "true local minimum is -1"),
        ("local bound: 1\n" + CH + "<= 0", ["cg"], "two local bounds"),
        ("% Collins-Gisin notation\n" + CH, ["fc"], "its notation is collins-gisin"),
        ("# marginals in the last row and column\n1 1 -1\n1 -1 0\n-1 0 0", ["cg"], "marginals first"),
        ("no marginals\n0 1 -1\n1 1 0\n1 0 1", ["fc"], "no marginal"),
    ],
)
def test_conflicts_are_named(tmp_path, text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(tmp_path, text), *options)


TILTED, TURNED = "0,1/2,0\n0,1,1\n0,1,-1\n", "0,0,0\n1/2,1,1\n0,1,-1\n"


@pytest.mark.parametrize(
    ("remark", "table"),
    [
        ("# Alice rows, Bob columns", TILTED),
        ("# rows: Alice, columns: Bob", TILTED),
        ("Alice on the rows; Bob on the columns", TILTED),
        ("# columns = Bob, rows = Alice", TILTED),
        ("# the first row has Bob's marginals", TILTED),
        ("# from https://arxiv.org/abs/quant-ph/0306129, not transposed", TILTED),
        ("# converted from Collins-Gisin notation", TILTED),
        ("# Bob rows, Alice columns", TURNED),
        ("rows: Bob", TURNED),
        ("% columns: Alice", TURNED),
    ],
)
def test_a_remark_on_whose_rows_they_are_is_followed(tmp_path, remark, table):
    given = load_inequality(saved(tmp_path, f"{remark}\n{table}"), "fc")
    assert given.inequality == read("tilted-CHSH:alpha=1/2")
    assert any("transposed the table" in notice for notice in given.notices) == (table == TURNED)


def test_a_corner_cell_and_a_comment_in_json_are_followed_too(tmp_path):
    cornered = "Bob\\Alice,1,Z,X\n1,0,0,0\nZ,1/2,1,1\nX,0,1,-1\n"
    assert read(saved(tmp_path, cornered), "fc", "2,2;2,2") == read("tilted-CHSH:alpha=1/2")
    document = {"notation": "fc", "comment": "rows: Bob", "coefficients": [[0, 0, 0], ["1/2", 1, 1], [0, 1, -1]]}
    assert read(document) == read("tilted-CHSH:alpha=1/2")
    assert read(document | {"source": "multiplied by 4"}) == read("tilted-CHSH:alpha=1/2")


def test_a_doubtful_remark_is_quoted(tmp_path):
    given = load_inequality(saved(tmp_path, f"# the paper has the marginals last, unlike us\n{CH}"), "cg")
    assert given.inequality == read("CH")
    assert "unlike us" in given.notices[0]


def test_labels_that_show_no_marginals_get_a_notice(tmp_path):
    given = load_inequality(saved(tmp_path, ",red,green,blue\nred,0,-1,0\ngreen,-1,1,1\nblue,0,1,-1"), "cg")
    assert given.inequality == read("CH")
    assert "come first" in given.notices[0]
