"""The symbolic layer: SymPy definitions, their proofs, and their values to any precision.

Each topic module holds the twins of the functions in the :mod:`relproof.numeric` module of the same name.
Nothing here takes a result from that layer or from SciPy.
"""
