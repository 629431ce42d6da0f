"""The cells of a sheet that will be written afresh. Any that nothing accounts for is kept as a remark."""

from collections.abc import Collection, Iterable, Iterator
from typing import TypeAlias

from tier4cli.inputs.cells import Sheet, as_text, column_letters
from tier4cli.model.additions import OwnSheet, Remark, Spot

Address: TypeAlias = tuple[int, int]


def address_of(cell: str) -> Address:
    """(5, 2) for B5."""
    letters = cell.rstrip("0123456789")
    column = sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
    return int(cell.removeprefix(letters)), column


class Ledger:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.title = f'Sheet "{sheet.name}"' if sheet.name else "The table"
        self._settled: set[Address] = set()
        self._spots: dict[Address, Spot] = {}
        self._moved: list[Remark] = []

    def settle(self, addresses: Iterable[Address]) -> None:
        """These are written afresh, or their loss is reported."""
        self._settled.update(addresses)

    def locate(self, address: Address, spot: Spot) -> None:
        """This one is written afresh at that spot, and its comment should go there."""
        self._settled.add(address)
        self._spots.setdefault(address, spot)

    def move(self, address: Address, spot: Spot) -> None:
        """This one's own words should go to that spot."""
        self.locate(address, spot)
        if words := self._words(address):
            self._moved.append(Remark(words, self._origin(address), spot))

    def unsettled(self, row: int) -> list[Address]:
        cells = ((row, column) for column in sorted(self.sheet.rows.get(row, ())))
        return [address for address in cells if address not in self._settled]

    def remarks(self, copy: OwnSheet, our_comments: Collection[str]) -> Iterator[Remark]:
        yield from self._moved
        for row in sorted(self.sheet.rows):
            if addresses := self.unsettled(row):
                yield Remark(" | ".join(map(self._words, addresses)), self._origin(addresses[0]))
        for address, cell in copy.cells.items():
            lines = (line for line in cell.comment.splitlines() if line.strip() not in our_comments)
            if words := "\n".join(lines).strip():
                yield Remark(words, self._origin(address), self._spots.get(address))

    def _words(self, address: Address) -> str:
        value = self.sheet.rows.get(address[0], {}).get(address[1])
        return value if isinstance(value, str) else as_text(value)

    def _origin(self, address: Address) -> str:
        return f"{self.sheet.name + '!' if self.sheet.name else ''}{column_letters(address[1])}{address[0]}"
