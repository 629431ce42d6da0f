"""From last year's files to next year's, for `tier4 new --from`."""
