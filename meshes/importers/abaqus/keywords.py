"""A deck as keywords with their parameters and data. Each is understood, known to be harmless, or refused."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from meshes.importers.decks import Files, Line

_SET = "GENERATE INSTANCE INTERNAL UNSORTED"
# With the parameters that each may have. Blanks count for nothing in a keyword.
_READ = {
    "NODE": "NSET SYSTEM INPUT",
    "ELEMENT": "TYPE ELSET INPUT",
    "NSET": f"NSET ELSET {_SET}",
    "ELSET": f"ELSET {_SET}",
    "NGEN": "NSET",
    "NFILL": "NSET",
    "ELGEN": "ELSET",
    "SYSTEM": "",
    "PART": "NAME",
    "ENDPART": "",
    "ASSEMBLY": "NAME",
    "ENDASSEMBLY": "",
    "INSTANCE": "NAME PART",
    "ENDINSTANCE": "",
    "INCLUDE": "INPUT",
}
# These move, copy or remove nodes or elements.
_CHANGING = "NCOPY NMAP ELCOPY IMPERFECTION IMPORT MODELCHANGE SYMMETRICMODELGENERATION ADJUST PARAMETERSHAPEVARIATION"
_CHANGING += " ELEMENTPROGRESSIVEACTIVATION SUBSTRUCTUREPROPERTY"
# How the keywords begin that give materials, sections, constraints, contact, loads and output.
_HARMLESS = """
HEADING PREPRINT PARAMETER RESTART PHYSICALCONSTANTS UNITSYSTEM MATERIAL ELASTIC PLASTIC DENSITY EXPANSION DAMPING
CONCRETE BRITTLE TENSIONSTIFFENING SHEARRETENTION SHEARFAILURE FAIL CONDUCTIVITY SPECIFICHEAT LATENTHEAT INELASTICHEAT
CREEP HYPER HYPO VISCO DRUCKER MOHR CAP CASTIRON CLAY CRUSHABLE CYCLIC RATEDEPENDENT POTENTIAL DEFORMATIONPLASTICITY
POROUS NOTENSION NOCOMPRESSION USERMATERIAL USERDEFINEDFIELD USEROUTPUT DEPVAR UNIAXIAL BIAXIAL PLANAR VOLUMETRIC EOS
SHELL SOLIDSECTION MEMBRANESECTION BEAM FRAMESECTION SECTION TRANSVERSESHEAR REBAR HOURGLASS NODALTHICKNESS ORIENTATION
DISTRIBUT CENTROID SHEARCENTER NORMAL TRANSFORM RELEASE MASS ROTARYINERTIA NONSTRUCTURALMASS HEATCAP SPRING DASHPOT
CONNECTOR JOINT GAP FASTENER SURFACE TIE COUPLING KINEMATIC MPC EQUATION RIGIDBODY DISPLAYBODY EMBEDDEDELEMENT CONTACT
FRICTION COHESIVE CLEARANCE PRE-TENSION FOUNDATION BOUNDARY AMPLITUDE TIMEPOINTS INITIALCONDITIONS CONSTRAINTCONTROLS
FILTER SPECTRUM STEP ENDSTEP STATIC DYNAMIC FREQUENCY BUCKLE MODAL STEADYSTATE RESPONSESPECTRUM HEATTRANSFER COUPLED
CLOAD DLOAD DSLOAD LOADCASE ENDLOADCASE TEMPERATURE FIELD FILM SFILM CFLUX DFLUX DSFLUX RADIATE OUTPUT MONITOR PRINT
NODEOUTPUT NODEPRINT NODEFILE ELEMENTOUTPUT ELPRINT ELFILE ENERGY INTEGRATEDOUTPUT FILE CONTROLS SOLVERCONTROLS
TENSILEFAILURE ANNEAL MULLINS SWELLING SHEARTEST COMBINEDTEST PERMEABILITY RIGIDSURFACE DIAGNOSTICS NOANALYSIS
DAMAGE BULKVISCOSITY FIXEDMASSSCALING VARIABLEMASSSCALING INERTIARELIEF
"""


@dataclass(eq=False)
class Keyword:
    name: str
    options: dict[str, str]
    line: Line
    data: list[Line] = field(default_factory=list)

    def option(self, name: str) -> str:
        if not self.options.get(name):
            self.line.fail(f"has *{self.name} with no {name}")
        return self.options[name]


def fields(line: Line) -> list[str]:
    """A comma at the end adds none."""
    text = line.text.strip().removesuffix(",")
    if '"' not in text:
        return [word.strip() for word in text.split(",")]
    return [word.strip().replace('"', "") for word in re.findall(r'(?:^|,)((?:"[^"]*"|[^,])*)', text)]


def keywords(files: Files) -> Iterator[Keyword]:
    """Those that are read. Within a step, any that is not known to change the mesh is history, and harmless."""
    current, in_step = None, False
    for line in _expanded(files, files.lines()):
        if not line.text.startswith("*"):
            if current:
                current.data.append(line)
            continue
        if current:
            yield current
        current, written = _keyword(line), _name(line)
        in_step = written == "STEP" or (in_step and written != "ENDSTEP")
        if current is None and (_spelt(written, _CHANGING.split()) or not (in_step or _harmless(written))):
            line.fail(
                f"has the keyword {fields(line)[0][:40].upper()}, which is not read,", "write the mesh without it"
            )
        if current and "INPUT" in current.options:
            current.data += (row for row in files.included(current.option("INPUT"), line) if not _remark(row))
    if current:
        yield current


def _remark(line: Line) -> bool:
    return line.text.lstrip().startswith("**")


def _expanded(files: Files, lines: Iterator[Line]) -> Iterator[Line]:
    """With no remarks, each keyword on one line, and included files in their places."""
    lines = (line for line in lines if not _remark(line))
    line = next(lines, None)
    while line:
        if not line.text.lstrip().startswith("*"):
            yield line
            line = next(lines, None)
            continue
        # An included file is read first, and lines that follow it may carry on its last keyword.
        line.text, following = line.text.strip(), None
        while line.text.endswith(",") and (following := next(lines, None)) and _carries_on(line, following):
            line.text, following = line.text + following.text.strip(), None
        if _spelt(_name(line), _READ) == "INCLUDE" and (include := _keyword(line)):
            yield from _expanded(files, files.included(include.option("INPUT"), line))
        else:
            yield line
        line = following or next(lines, None)


def _carries_on(keyword: Line, line: Line) -> bool:
    """A stray comma at a keyword's end is common, so the next line must look like parameters."""
    first = re.sub(r"\s", "", re.split("[,=]", line.text)[0]).upper()
    allowed = _READ.get(_spelt(_name(keyword), _READ), "").split()
    flags = [name for name in allowed if name in ("GENERATE", "INTERNAL", "UNSORTED")]
    return len(keyword.text) < 2000 and not first.startswith("*") and bool("=" in line.text or _spelt(first, flags))


def _name(line: Line) -> str:
    return re.sub(r"\s", "", line.text.partition(",")[0])[1:].upper()


def _spelt(word: str, choices: Collection[str]) -> str:
    """Abaqus takes any beginning of a word that tells it from the others."""
    if word in choices:
        return word
    begun = [choice for choice in choices if word and choice.startswith(word)]
    return begun[0] if len(begun) == 1 and word not in _HARMLESS.split() else ""


def _harmless(word: str) -> bool:
    return any(word.startswith(stem) or (len(word) > 2 and stem.startswith(word)) for stem in _HARMLESS.split())


def _keyword(line: Line) -> Keyword | None:
    name, options = _spelt(_name(line), _READ), {}
    if not name:
        return None
    for given in filter(None, fields(line)[1:]):
        key, _, value = given.partition("=")
        known = _spelt(key.replace(" ", "").strip().upper(), _READ[name].split())
        if not known:
            line.fail(f"has the parameter {key.strip()[:30].upper()} of *{name}, which is not read,")
        options[known] = value.strip()
    return Keyword(name, options, line)
