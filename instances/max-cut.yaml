name: cuts of the Petersen graph
description: Each vertex takes a side. The edges are in the objective.
domain: [-1, 1]
variables: 10
constraints: []
