"""Train the network of the method `unet`, and write its weights. Run ``python -m tools.train``.

`examples` makes the pairs of noisy ECG and known wander, `network` is the method's twin in
PyTorch, and `__main__` fits the one to the other.
"""
