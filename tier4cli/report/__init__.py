"""Results -> one document model -> HTML, Word and PDF; figures; and the workbooks."""
