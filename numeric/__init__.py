"""The fast layer: vectorised doubles, estimators and simulation.

Formulas broadcast as NumPy does and raise DomainError outside their domain. Their relative error is at most
1e-13 times max(1, condition number). Import a topic by name: ``from relproof.numeric import ranks``.
"""
