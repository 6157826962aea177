"""Read anyone's table as entries to verify, accounting for every number in it.

`sources` gives the lines, with `arrays` and `html`, and `blocks` parts them into captions, headings and rows, turned
upright by `orientation`. `mangled`, `vocabulary` and `columns` say what each heading means, and `statements` and
`captions` what the prose does. `figures` and `rows` read the cells, and `reading` puts the `claims` together.
"""
