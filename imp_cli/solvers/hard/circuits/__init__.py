"""What `steps/circuits.py` knows of circuits on 0 and 1.

`netlist.py` has the gates and runs them. Linear equations among the signals come from `windows.py`,
and from `adders.py` with `adder_proof.py`. `remainder.py` takes them out of a goal.
"""
