"""Helpers for the tests. Nothing here uses the engine, so that it can check it."""
