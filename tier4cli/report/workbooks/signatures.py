"""The mark by which tier4 knows a workbook that it wrote. Released workbooks have it, so it must stay."""

WORKBOOK_PROPERTY = "Written by tier4"
