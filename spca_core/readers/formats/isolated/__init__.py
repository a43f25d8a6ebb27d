"""The parsers that damaged files can crash, each run by `process` in a process of its own.

A parser is a file with a function ``parse(content, request)``. None imports anything of the
package, so that the process starts quickly.
"""
