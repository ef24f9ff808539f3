"""The MILPs, built with CVXPY. Each file has a model beside the code that reads its solution."""
