"""From a user's file to a history.

`formats` turns any input into a table of text. `layouts` tells what the table holds, with the help
of `columns`, and `trackers` or `counts` makes a history of it.
"""
