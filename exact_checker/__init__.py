"""A second checker of certificates, in exact rational arithmetic. docs/exact.md states its theorem.

It needs only the standard library, so this folder can be copied out and run as `python -m exact_checker FILE`.
"""
