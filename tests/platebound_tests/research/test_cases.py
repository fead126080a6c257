"""From `--vary` to problems."""

import pytest

import platebound as pb
from platebound.research.sweeps.cases import expand
from platebound.research.sweeps.values import read_axis


def cases_of(path, *varied, together=False):
    return expand(pb.load(path)._statement, [read_axis(text) for text in varied], together, 1e-3, 60.0, {})


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.1, 2,1e3,-.5", (0.1, 2, 1000.0, -0.5)),
        ("0.1:0.3:0.1", (0.1, 0.2, 0.3)),
        ("3:1:1,7", (3, 2, 1, 7)),
        ("0:1:0.4", (0.0, 0.4, 0.8)),
        ("simple,simply supported,true", ("simple", "simply supported", True)),
        ('[1, 2],["free", "a,b"],"1"', ([1, 2], ["free", "a,b"], "1")),
        ("2024-01-01", ("2024-01-01",)),
    ],
)
def test_values(text, values):
    assert read_axis(f"key={text}").values == values


@pytest.mark.parametrize(
    ("varied", "words"),
    [
        (["material.m"], "KEY=VALUES"),
        (["material.m=1,,2"], "missing"),
        (["material.m=1:2"], "START:STOP:STEP"),
        (["material.m=0.1:0.5:5"], "does not fit"),
        (["material.m=1:2:0"], "does not fit"),
        (["material.m=0:1:1e-9"], "limit"),
        (["material.m=1:200:1", "load.0.pressure=1:200:1"], "40,000 cases"),
        (["plate.size=[1,2"], "not a TOML list"),
        (["material.m_hoging=1"], "m_hogging"),
        (["materal.m=1"], "'material'"),
        (["plate.size.2=1"], "from 0 to 1"),
        (["load.1.pressure=1"], "from 0 to 0"),
        (["material.m.0=1"], "single value"),
        (["plate.size=[1,1]", "plate.size.0=2"], "same value"),
    ],
)
def test_a_bad_vary_is_refused(square, varied, words):
    with pytest.raises(pb.ProblemError, match=words):
        cases_of(square, *varied)


def test_keys_reach_into_lists_and_may_be_new(square):
    (case,) = cases_of(square, "plate.size.1=3", "load.pressure=2", "Material.m-hogging=0.5")
    assert case.tables["plate"]["size"] == [1, 3]
    assert case.tables["load"] == [{"pressure": 2}]
    assert case.tables["material"]["m_hogging"] == 0.5


def test_keys_vary_in_every_combination_or_together(square):
    varied = "plate.size.0=1,2", "plate.size.1=3,4"
    assert [case.tables["plate"]["size"] for case in cases_of(square, *varied)] == [[1, 3], [1, 4], [2, 3], [2, 4]]
    assert [case.tables["plate"]["size"] for case in cases_of(square, *varied, together=True)] == [[1, 3], [2, 4]]
    with pytest.raises(pb.ProblemError, match="2 and 1"):
        cases_of(square, varied[0], "plate.size.1=3", together=True)
