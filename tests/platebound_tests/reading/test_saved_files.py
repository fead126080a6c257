"""Drawings and meshes as people save them, each with its right outcome in expected.csv."""

import csv
import json
import re
from importlib.util import find_spec

import pytest
from platebound_tests.mutations import SAVED

import platebound as pb
from platebound import cli

with (SAVED / "expected.csv").open(encoding="utf-8") as file:
    ROWS = list(csv.DictReader(file))
# Where the table allows either, this is what is done.
REFUSED = {"dxf_sheet.toml", "msh_sawn.toml", *["vtu_packed.toml"] * (find_spec("lz4") is None)}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_outcome(row, capsys):
    status = cli.main(["solve", str(SAVED / row["file"]), "--gap", "10%", "--time-limit", "inf", "--json", "--quiet"])
    out, err = capsys.readouterr()
    words = "|".join(map(re.escape, row["words"].split("|")))
    if row["outcome"] == "refuse" or row["file"] in REFUSED:
        assert status == 2 and re.search(words, err.lower().replace(str(SAVED / row["file"][:-5]).lower(), ""))
        return
    result = json.loads(out)
    assert status == 0 and result["gap"] <= 0.1
    assert not row["low"] or (result["lower"] <= float(row["high"]) and result["upper"] >= float(row["low"]))
    assert row["outcome"] != "note" or re.search(words, " ".join(result["notes"]).lower())


def test_what_was_read_is_said_everywhere(tmp_path, capsys):
    path, said = (
        SAVED / "dxf_cropped_block.toml",
        "Read dxf_cropped_block.dxf (in m): 6 by 4, area 22.92, 1 hole. Used: SLAB.",
    )
    assert cli.main(["draw", str(path), "--out", str(tmp_path / "a.png")]) == 0
    (result := pb.solve(path, gap=0.5)).save(tmp_path)
    for text in (capsys.readouterr().out, str(result), (tmp_path / "report.html").read_text(encoding="utf-8")):
        assert f"{said} Left out: what is clipped from the block" in text
    assert result.to_dict()["source"]["size"] == [6, 4]
