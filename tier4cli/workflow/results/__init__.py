"""What each job gives: its tables for Python, its JSON, and the writing of its files."""
