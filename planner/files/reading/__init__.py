"""From a file's bytes to a `grid` of cells, with no thought yet for what they mean.

`opening` tells the format. `text` splits delimited text, in the codec that `encodings` finds.
`workbook` reads sheets with calamine, and `workbook_marks` adds what calamine leaves out.
"""
