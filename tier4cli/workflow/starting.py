"""Files to start from: a blank workbook for a rule, a copy of a bundled example, or the templates."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from tier4cli.base import resources, text
from tier4cli.base.errors import SETTINGS_ARGUMENT, InputError, Place, placing_errors
from tier4cli.base.shell import shell_line
from tier4cli.inputs.formats import file_name
from tier4cli.model.additions import Additions
from tier4cli.model.settings import build_settings, state
from tier4cli.rules import RULES
from tier4cli.workflow.writing.outputs import Written, write_new


def new_workbook(
    path: str | PathLike[str], *, example: str | None = None, settings: Mapping[str, object] | None = None
) -> Written:
    """Write a workbook to fill in, as `tier4 new` does. It never replaces a file.

    Args:
        path: The file to create.
        example: The name of a bundled stock, fishery or study to copy; or of a rule, for that rule's example.
        settings: For a blank workbook, the values to fill in. `rule` decides which sheets and settings it has.

    Returns:
        What was written, as `paths`. Its text says what to do next.

    Raises:
        InputError: If the file is there already, or has the wrong ending.
    """
    file = Path(path)
    if example is None:
        return _write_blank(file, settings or {})
    if settings:
        raise InputError.at(SETTINGS_ARGUMENT, "An example is copied as it is. Give it no settings.")
    source = bundled(example)
    _require_ending(file, source.suffix)
    command = {"studies": ["simulate", "--study"], "fishery": ["batch"]}.get(source.parent.name, ["assess"])
    return write_new({file: source.read_bytes()}).noting(f"Next: {shell_line('tier4', *command, file)}")


def new_templates(folder: str | PathLike[str]) -> Written:
    """Copy every template into a folder, as `tier4 new FOLDER --templates` does. It never replaces a file.

    Returns:
        What was written, as `paths`. Edit any of them, and give the folder as `templates`.

    Raises:
        InputError: If the folder has any of them already.
    """
    from tier4cli.report.papers.specimen import word_specimen  # python-docx is slow to import

    originals = sorted(path for path in resources.TEMPLATES.rglob("[!.]*") if path.is_file())
    files = {Path(folder, path.relative_to(resources.TEMPLATES)): path.read_bytes() for path in originals}
    files[Path(folder, "report.docx")] = word_specimen()
    batch = shell_line("tier4", "batch", "STOCKS", "--templates", Path(folder))
    return write_new(files).noting(
        "Edit any of them, and delete those that you do not need.", f"Then: {batch}"
    )


def _write_blank(file: Path, settings: Mapping[str, object]) -> Written:
    from tier4cli.report.workbooks.next_year import Contents  # XlsxWriter is slow to import
    from tier4cli.report.workbooks.stock_workbook import stock_workbook

    _require_ending(file, ".xlsx")
    stated = state(settings)
    with placing_errors(lambda name: stated[name].place if name in stated else Place(file_name(file))):
        workbook = stock_workbook(Contents(build_settings(stated), {"rule", *stated}), Additions())
    check = shell_line("tier4", "check", file)
    return write_new({file: workbook}).noting("Fill in its Data and Settings.", f"Then: {check}")


def _require_ending(file: Path, ending: str) -> None:
    if file.suffix.lower() != ending:
        raise InputError.at(Place(file_name(file)), f"The file's name must end in {ending}.")


def bundled(name: str) -> Path:
    """The bundled workbook or study of a name, or the example of the rule of that name. Raises `InputError`."""
    known = resources.examples() | resources.studies()
    by_key = {text.key(stem): path for stem, path in known.items()}
    by_rule = {}
    for key, path in by_key.items():
        if rules := [rule for rule in map(text.key, RULES) if key.endswith(rule)]:
            by_rule[max(rules, key=len)] = path  # the longest, since dynamic-tier4 ends as tier4 does
    if match := (by_rule | by_key).get(text.key(name.removesuffix(".xlsx").removesuffix(".toml"))):
        return match
    raise InputError.at(
        Place("example"),
        f'There is no example called "{text.printable(name)}".{text.suggestion(name, known)} The stocks are '
        f"{text.listed(resources.examples())}. The studies are {text.listed(resources.studies())}.",
    )
