"""The templates and sample data: inside the package once installed, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
_ROOT = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

TEMPLATES = _ROOT / "templates"
WORDS = TEMPLATES / "words"
SAMPLE_DATA = _ROOT / "sample_data"


def examples() -> dict[str, Path]:
    """The bundled workbooks that stand alone, by name. One with a record of decisions beside it does not."""
    workbooks = sorted(SAMPLE_DATA.rglob("[a-z]*.xlsx"))
    return {path.stem: path for path in workbooks if path.parent.name != "decisions"}


def studies() -> dict[str, Path]:
    """The bundled simulation studies, by name."""
    return {path.stem: path for path in sorted((SAMPLE_DATA / "studies").glob("*.toml"))}
