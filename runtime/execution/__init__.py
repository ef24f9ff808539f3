"""The one pool of workers. It runs calls that pickle, and knows nothing of what they compute.

No library serves. We need calls that report as they go, a deadline that ends one call and spares the others,
an interrupt that lets a call hand over what it has, and callers without a `__main__` guard. loky has neither
reports nor deadlines, and one death breaks its whole pool. Pebble has deadlines, but like the standard
library it rests on `multiprocessing`, which needs the guard, and which Dask's workers may not use.
"""
