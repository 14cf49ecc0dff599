"""Delimited text. The `reader` goes by the `layout` that it finds, and the `writer` prints."""
