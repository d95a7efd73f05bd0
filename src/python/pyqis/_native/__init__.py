"""Calls the C library libqis."""
