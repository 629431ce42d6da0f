"""Logbooks, and the sizes of their fish. They are confidential, so no message quotes a cell or lists a vessel."""
