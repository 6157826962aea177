"""Read anyone's table as entries to verify, accounting for every number in it.

`sources` gives the lines, `blocks` parts them into captions, headings and rows, `vocabulary` and `columns` say what
each heading means, `figures` reads the cells, and `reading` puts the entries together.
"""
