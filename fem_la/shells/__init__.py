"""Folded shells and shells of revolution, in the plate's four stages. docs/shells.md states the model."""
