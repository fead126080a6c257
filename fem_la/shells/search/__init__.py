"""Choosing meshes until the gap closes. No bound rests on it."""
