"""What `steps/circuits.py` knows of circuits on 0 and 1.

`netlist.py` has the gates and runs them. Linear equations among the signals come from two sources:
`windows.py` with `rows.py`; and `adders.py` with `cuts.py` and `adder_proof.py`. `remainder.py`
takes them out of a goal.
"""
