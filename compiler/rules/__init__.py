"""The model's cost and linear rules, each declared once, as data.

`declared` states them over the `quantities` that a plan adds up at each station. A `Rulebook` turns them into
one matrix, from which come the MILPs' rows and the Lagrangian's multipliers, reduced costs and subgradient.
"""
