"""Printed numbers, their pairing with finite-element problems, verdicts and studies."""
