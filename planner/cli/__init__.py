"""The command line. It parses flags, calls the service and prints the answer.

`main` registers the commands and turns failures into exit codes. `commands/` has a module for each
command. They share `options` (flags, and the settings that flags override), `output` (tables and
JSON on standard output) and `logs` (standard error).
"""
