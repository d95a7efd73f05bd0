"""Converts the objects of Python and of its libraries to the text, columns and arrays that libqis reads."""
