"""The steps behind `read`.

`source` turns any input into tables of text. `layout` tells from the names and the cells what a
table holds, and `bugs`, `counts` or `failures` makes a history of it.
"""
