"""What every other layer uses: yearly series, how a setting is declared, errors and wording."""
