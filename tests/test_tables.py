"""Users' tables, as spreadsheets and other tools write them."""

import contextlib
import warnings

import frontwise as fw
import numpy as np
import pandas
import pytest
from hypothesis import given, settings, strategies as st
from hypothesis.extra.numpy import arrays

FRONT = [[1.5, -20], [1234.25, 3e-5]]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "front.csv"

    def read(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return fw.read_front(path, **options).tolist()

    return read


@pytest.mark.parametrize(
    "text",
    [
        "1.5,-20\n1234.25,3e-5",
        "a;b\r\n1,5;-20\r\n1.234,25;3E-05\r\n",
        'a,b\n"1,5",-20\n"1234,25","0,00003"\n',
        'a,b\n1.5,-20\n"1,234.25",.00003\n',
        "sep=;\na;b\n1,5;\u221220\n1\u00a0234,25;0,00003\n",
        "Run 7 of 2024, best front\n\ncost,mass\n($),[kg]\n\n1.5,-20\n,\n1234.25,3e-5\n\n",
        "Front,,\ncost,mass,\n1.5,-20,\n1234.25,3e-5,\n",
        "# f1 f2\n  1.5   -20.\t\n# half way\n1234.25\t3D-5 \n",
        ",cost,mass\n0,1.5,-20\n1,1234.25,3e-5\n",
        ",0,1\n0,1.5,-20\n1,1234.25,3e-5\n",
        '"cost" "mass"\n"1" 1.5 -20\n"2" 1234.25 3e-5\n',
        'name,cost,mass,remark\nlow,1.5,-20,"fine, so far"\nhigh,1234.25,3e-5\n',
    ],
)
def test_every_form_gives_the_same_matrix(read, text):
    assert read(text) == FRONT


@settings(max_examples=300)
@given(
    F=arrays(
        float,
        st.tuples(st.integers(2, 5), st.integers(2, 4)),
        elements=st.floats(allow_nan=False, allow_infinity=False),
    ),
    marks=st.sampled_from([",.", ";,", ";.", "\t.", "\t,", " .", " ,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    above=st.sampled_from([[], ["names"], ["Größte Ausbeute", "", "names"]]),
)
def test_any_matrix_comes_back_to_the_bit(read, F, marks, encoding, ending, above):
    delimiter, decimal = marks
    names = delimiter.join("äbcd"[: F.shape[1]])
    rows = [delimiter.join(f"{value:.16e}".replace(".", decimal) for value in row) for row in F]
    lines = [line.replace("names", names) for line in above] + rows
    assert read(ending.join(lines).encode(encoding)) == F.tolist()


def test_numpy_and_pandas_files_are_read(tmp_path):
    F, path = np.random.default_rng(0).normal(size=(30, 3)), tmp_path / "front.txt"
    frame = pandas.DataFrame(F, columns=["a", "b c", "d"])
    for write in (
        lambda: np.savetxt(path, F, header="a b c"),
        lambda: frame.to_csv(path),
        lambda: frame.to_csv(path, sep=";", decimal=",", index=False),
    ):
        write()
        assert np.array_equal(fw.read_front(path), F)


@pytest.mark.parametrize(("name", "encoding"), [("Größe", "cp1252"), ("Выход", "cp1251")])
def test_columns_go_by_name_in_any_case_and_code_page(read, name, encoding):
    content = f"run,TOTAL_COST,{name.lower()}\nr1,1,2\n".encode(encoding)
    assert read(content, columns=[name, "total cost", 1]) == [[2, 1, 1]]


def test_a_name_matches_with_a_unit_but_not_with_another_index(read):
    assert read("Yield (g/g),cost [$]\n1,2\n", columns=["cost", "yield"]) == [[2, 1]]
    with pytest.raises(ValueError, match="no column 'x'"):
        read("x[0],y\n1,2\n", columns=["x"])


def test_a_label_may_begin_like_a_comment(read):
    text = "batch,a,b\n# as planned\n#1,1,2\nbase,3,4\n% more,5,6\n"
    assert read(text, columns=["a", "b"]) == [[1, 2], [3, 4], [5, 6]]
    assert read("a,b,c\n#1,2,3\n4,5,6\n") == [[4, 5, 6]]


@pytest.mark.parametrize(
    "text",
    ["a,b\n12%,$3\n1,2\n", "a b\n12% $3\n1 2\n", "n,a,b\nx,1,2\nTotal,1,2\n", "a,b\nm,kg\n1,2\n"],
)
def test_a_row_that_may_be_a_point_is_not_skipped_silently(read, text):
    with pytest.warns(UserWarning, match=r"Row [23] of .* is skipped"):
        assert read(text) == [[1, 2]]


def test_an_ambiguous_number_follows_the_others_or_the_option(read):
    assert read("1,234\t0,5\n")[0][0] == 1.234
    assert read("1,234\t1,000.5\n")[0][0] == 1234
    assert read("12 345,678;1\n")[0][0] == 12345.678
    assert read("1,234\t5\n", decimal=".")[0][0] == 1234
    assert read("1.234;5\n", decimal=",")[0][0] == 1234
    assert read("cost\n1,5\n2,25\n", decimal=",") == [[1.5], [2.25]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n1,2\n\n3,\n", r"row 4, column 2 \(b\) is empty"),
        ("1,\n3,4\n5,6\n", "row 1, column 2 is empty"),
        ("1,x\n3,4\n5,6\n", "row 1, column 2 is 'x'"),
        ("#DIV/0!,2\n3,4\n", "row 1, column 1 is '#DIV/0!'"),
        ("a b\n1 2\n3 nan\n", r"row 3, column 2 \(b\) is 'nan'"),
        ("1,1e999\n", "too large"),
        ("a,b\n1,$2\n3,$4\n", r"row 2, column 2 \(b\) is '\$2'"),
        ("a\tb\n1,234\t5\n", r"row 2, column 1 \(a\) is '1,234', which may mean 1.234 or 1234"),
        ("a;b\n1.234;0,5\n", "may mean"),
        ("1 2\n3\n5 6\n", "row 2, column 2 is missing"),
        ("1,2\n3,4,5\n6,7\n", "row 2, column 3 lies beyond"),
        ("a,b\n1,5,2,5\n3,5,4,5\n", "decimal commas"),
        ("a,b\n", "no row of numbers"),
        (" \n", "is empty"),
        (b"PK\x03\x04", "Export the table as CSV"),
    ],
)
def test_what_cannot_be_read_is_named_with_its_place(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (["cots"], "Did you mean 'cost'"),
        ([3], "limited to 2"),
        ("cost", "a list"),
        (["m"], "2 columns"),
    ],
)
def test_wrong_columns_are_refused(read, columns, message):
    with pytest.raises((TypeError, ValueError), match=message):
        read("cost,m,m\n1,2,3\n", columns=columns)


@settings(max_examples=400)
@given(st.binary(max_size=30) | st.text('01.,;e-"#a \t\n\n', max_size=40))
def test_anything_gives_a_finite_matrix_or_a_value_error(read, content):
    with contextlib.suppress(ValueError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        F = read(content)
        assert F
        assert F[0]
        assert np.isfinite(F).all()
