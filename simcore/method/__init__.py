"""Choosing the values of the unnamed keys that say how a model is simulated.

The paper's method is right for the paper's model and wrong for many others. `choosing.py` decides,
and each other module answers one question about a model.
"""
