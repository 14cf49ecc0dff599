"""What the formats share, in the order in which a block of text meets it.

`source` gives a file's bytes, `decoding` makes them UTF-8, `lines` cuts them into blocks, and
`rows` parses each. `columns` has picked the numbers that `forms` turns into matrices, for a
`tabular` file or a `directed` one. The other columns are `carried`.

`table` is what every reader gives, and `workers` are the threads that its jobs run on.
"""
