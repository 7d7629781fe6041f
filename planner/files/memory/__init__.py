"""Remembering how a layout had to be read, so that the next file with its headers needs no flags.

`remembered_layout` is what is kept. `keeping` decides which flags of an import go into it, and
`recalling` finds it again for a new file. `flags` sorts the flags by how they are remembered.
"""
