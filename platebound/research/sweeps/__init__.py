"""Parameter studies: one problem file, many cases, one table that can be resumed."""
