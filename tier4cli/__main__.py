"""`python -m tier4cli` is the same as `tier4`."""

from tier4cli.cli import main

if __name__ == "__main__":
    main()
