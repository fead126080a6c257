"""The paper's shell from its TOML file."""

from pathlib import Path

from analytic import shell
from platebound.reading.textfile import read_toml
from platebound.shells import reading
from validation.shell_arch import for_the_paper


def read_shell(path: Path) -> tuple[str, shell.Shell]:
    """The file's title and the shell it describes."""
    statement = reading.read_shell(read_toml(path), for_the_paper=True)
    return statement.title or path.stem, for_the_paper(statement.model, statement.links)
