"""From the PyMC model's graph to machine code that needs neither PyMC nor the interpreter.

PyTensor's own route, through Numba, takes ten times as long to compile these graphs, and its
result cannot be loaded without building the graph again. They use only a few operations, which
`tensor_ops` and `scalar_ops` write as LLVM's IR. Any other graph still goes through Numba.
"""
