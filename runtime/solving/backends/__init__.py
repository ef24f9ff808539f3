"""Our own adapters to the MILP solvers. They keep the plan and the bound whatever ends a solve."""
