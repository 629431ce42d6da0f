"""Sheets of length samples."""
