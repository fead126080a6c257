"""The validation report as one self-contained page."""

import base64
import io
from importlib import metadata
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from platebound.research.validation_report import plots, words
from platebound.research.validation_report.data import Report
from platebound.results.digits import percent
from platebound.writing.files import write_text
from validation.papers import PAPERS


def write_page(report: Report, path: Path) -> None:
    validation = report.validation
    papers = [
        {
            "name": paper,
            "title": PAPERS[paper].TITLE,
            "loads": _embedded(plots.loads_figure(validation, paper)),
            "profiles": _embedded(plots.profiles_figure(validation, paper)),
            "checks": [check for check in validation.checks if check.paper == paper],
            "errata": [verdict for verdict in validation.errata if verdict.paper == paper],
            "others": [verdict for verdict in validation.verdicts if verdict.paper == paper and not verdict.erratum],
        }
        for paper in validation.papers
    ]
    loader = PackageLoader("platebound.research.validation_report", ".")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    page = environment.get_template("report.html").render(
        report=report, papers=papers, words=words, percent=percent, version=metadata.version("platebound")
    )
    write_text(path, page)


def _embedded(figure: Figure | None) -> str | None:
    if figure is None:
        return None
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=120, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
