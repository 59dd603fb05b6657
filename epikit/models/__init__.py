"""One file for each paper's model, with its equations in the paper's symbols.

base.py holds what they share, and solvers/ the machinery beneath them.
"""
