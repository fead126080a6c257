"""The cases that the papers leave open, a module each.

Each has `points()`, the plates to solve, `changes()`, the changes of mechanism to bracket, and
`conclude(solved, folder)`, which draws its figures and says what was found.
"""
