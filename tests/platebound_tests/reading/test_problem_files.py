"""Problem files as people save and type them."""

import codecs

import pytest
from platebound_tests.samples import SQUARE_TOML

import platebound as pb


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "a.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
        return pb.load(tmp_path / "a.toml")

    return read


def meaning(problem):
    model = problem._model
    shape = model.outline.shape
    geometry = (shape.anchor + shape.arcs.start).tolist()
    return problem.title, geometry, model.outline.edges, model.material, model.pressures


SAVED = {
    "UTF-8 with a mark": SQUARE_TOML.encode("utf-8-sig"),
    "UTF-16": SQUARE_TOML.encode("utf-16"),
    "UTF-16, big end first": codecs.BOM_UTF16_BE + SQUARE_TOML.encode("utf-16-be"),
    "UTF-16 with no mark": SQUARE_TOML.encode("utf-16-le"),
    "UTF-32": SQUARE_TOML.encode("utf-32"),
    "code page": SQUARE_TOML.encode("cp1252"),
    "a stray byte in a comment": SQUARE_TOML.encode() + b"# 45\xb0\n",
    "CRLF": SQUARE_TOML.replace("\n", "\r\n"),
    "CR": SQUARE_TOML.replace("\n", "\r"),
    "end-of-file mark": SQUARE_TOML + "\x1a",
    "no-break spaces": SQUARE_TOML.replace(" = ", "\u00a0=\u00a0"),
    "capital keys": SQUARE_TOML.replace("[plate]", "[PLATE]").replace("size", "Size").replace("[[load", "[[Load"),
    "capital words": SQUARE_TOML.replace("johansen", "Johansen").replace("simply supported", "Simply-Supported"),
    "full-width letters": SQUARE_TOML.replace("johansen", "ｊｏｈａｎｓｅｎ"),
    "center": SQUARE_TOML.replace("centre", "center"),
    "a hyphen": SQUARE_TOML.replace("m_hogging", "m-hogging"),
    "one load, not a list": SQUARE_TOML.replace("[[load]]", "[load]"),
    "a stated format": "format = 1\n" + SQUARE_TOML,
}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_clean_files_problem(read, way):
    assert meaning(read(SAVED[way])) == meaning(read(SQUARE_TOML))


@pytest.mark.parametrize(("title", "encoding"), [("Плита", "cp1251"), ("床スラブの表", "cp932"), ("楼板", "gbk")])
def test_a_guess_at_the_code_page_is_told_and_changes_no_number(read, caplog, title, encoding):
    clean = meaning(read(SQUARE_TOML))
    assert not caplog.text
    assert meaning(read(SQUARE_TOML.replace("Café slab", title).encode(encoding)))[1:] == clean[1:]
    assert "save it as UTF-8" in caplog.text


def test_the_first_point_may_be_repeated(read):
    def polygon(points):
        text = SQUARE_TOML.replace('"rectangle"', '"polygon"').replace("centre = [2.0, 3.0]\n", "")
        return meaning(read(text.replace("size = [1.5, 1.0]", f"points = {points}")))

    assert polygon([[0, 0], [2, 0], [0, 1], [0, 0]]) == polygon([[0, 0], [2, 0], [0, 1]])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("m = 1.25", "m = 1,25", "line 11.*with a point"),
        ("m = 1.25", "m = 1.25 kNm/m", "line 11.*without units"),
        ("m = 1.25", 'm = "1.25 kNm/m"', "'m' must be a number.*no unit"),
        ("m = 1.25", "m = .5", "line 11.*both sides"),
        ("[1.5, 1.0]", "[1,5, 1,0]", "'size' must be a pair"),
        ('"johansen"', "“johansen”", "line 10.*straight quotes"),
        ('"johansen"', "johansen", "line 10.*in quotes"),
        ("false", "False", "line 16.*lower case"),
        ("m_hogging", "m_hoging", "'m_hoging' in .material.; the nearest valid key is 'm_hogging'"),
        ("[[load]]", "[[loads]]", "nearest valid key is 'load'"),
        ("simply supported", "clampd", "nearest valid word is 'clamped'"),
        ("m = 1.25", "m = 1.25\nM = 2", "given twice"),
        ("title", "format = 2\ntitle", "upgrade platebound"),
    ],
)
def test_anything_ambiguous_is_named(read, old, new, message):
    with pytest.raises(pb.ProblemError, match=message):
        read(SQUARE_TOML.replace(old, new))


def test_a_missing_file_and_a_folder(tmp_path):
    for path in (tmp_path / "none.toml", tmp_path):
        with pytest.raises(pb.ProblemError, match="Cannot read"):
            pb.load(path)
