"""The mathematics alone. Each formula serves NumPy draws and the PyTensor graph."""
