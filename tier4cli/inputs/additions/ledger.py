"""The cells of a sheet that will be written afresh. Any that nothing accounts for is kept as a remark."""

from collections.abc import Collection, Iterable, Iterator
from typing import TypeAlias

from tier4cli.inputs.cells import Sheet, as_text, column_letters
from tier4cli.model.additions import OwnSheet, Remark, Spot

Address: TypeAlias = tuple[int, int]


def address_of(cell: str) -> Address:
    """Return the row and column of a cell: (5, 2) for B5."""
    letters = cell.rstrip("0123456789")
    column = 0
    for letter in letters:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(cell.removeprefix(letters)), column


def row_of(cell: str) -> int:
    row, _ = address_of(cell)
    return row


class Ledger:
    """An account of where each cell of one sheet goes in next year's workbook."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.title = f'Sheet "{sheet.name}"' if sheet.name else "The table"
        self._settled: set[Address] = set()
        self._spots: dict[Address, Spot] = {}
        self._moved: list[Remark] = []

    def settle(self, addresses: Iterable[Address]) -> None:
        """Mark cells as accounted for: they are written afresh, or their loss is reported."""
        self._settled.update(addresses)

    def locate(self, address: Address, spot: Spot) -> None:
        """Mark a cell as written afresh at a spot, to which its comment should go."""
        self._settled.add(address)
        self._spots.setdefault(address, spot)

    def move(self, address: Address, spot: Spot) -> None:
        """Mark a cell's own words as a remark that should go to a spot."""
        self.locate(address, spot)
        if words := self._words(address):
            self._moved.append(Remark(words, self._origin(address), spot))

    def unsettled(self, row: int) -> list[Address]:
        """Return the cells of a row that nothing has accounted for."""
        cells = ((row, column) for column in sorted(self.sheet.rows.get(row, ())))
        return [address for address in cells if address not in self._settled]

    def remarks(self, copy: OwnSheet, our_comments: Collection[str]) -> Iterator[Remark]:
        """Yield the words that were moved, those that nothing accounts for, and the user's comments."""
        yield from self._moved
        for row in sorted(self.sheet.rows):
            if addresses := self.unsettled(row):
                yield Remark(" | ".join(map(self._words, addresses)), self._origin(addresses[0]))
        for address, cell in copy.cells.items():
            lines = (line for line in cell.comment.splitlines() if line.strip() not in our_comments)
            if words := "\n".join(lines).strip():
                yield Remark(words, self._origin(address), self._spots.get(address))

    def _words(self, address: Address) -> str:
        row, column = address
        value = self.sheet.rows.get(row, {}).get(column)
        return value if isinstance(value, str) else as_text(value)

    def _origin(self, address: Address) -> str:
        row, column = address
        cell = f"{column_letters(column)}{row}"
        return f"{self.sheet.name}!{cell}" if self.sheet.name else cell
