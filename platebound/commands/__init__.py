"""The terminal: a module per subcommand, with `HELP`, `add_arguments(parser)` and `run(args) -> exit status`.

Numerical libraries are imported inside `run`, so that `--help` is instant.
"""
