"""Records a Python function in the core's expression graph, by calling it with symbols for numbers.

Start at `compiler.py`. All that looks inside the interpreter is in `introspection`.
"""
