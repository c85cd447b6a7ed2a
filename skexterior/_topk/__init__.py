"""The algorithms of Maruyama, "Top-K Exterior Power Persistent Homology".

Layer i of a barcode has one interval ``[max birth, min death)`` for each set of i bars
that overlap (Theorem 1). This package finds the K longest without listing the rest.
Arrays of checked bars go in, and arrays come out. Read the files in this order:

1. `best_first.py`: Algorithm 1, the grouped best-first search. Its docstring explains
   the anchors, streams and groups of Theorem 3, and its cost is that of Theorem 4.
2. `intervals.py`: the paper's "interval identities", the bars behind each length, and
   the distinct intervals of a layer.
3. `counts.py`: the multiplicities of Theorem 3, summed for an interval or a layer.
4. `sweep.py`: the same groups, met rank by rank. It is faster for low layers.
5. `longest.py`: layer 1, which is the longest bars themselves.
6. `batch.py`: many diagrams in one call. It chooses among those three methods, and
   gives the search and the sweep only the longest bars.
7. `thinning.py`: a copy of each diagram's longest bars, which usually settle its Top-K.

Two more files are not in the paper. Both keep the 2-Lipschitz bound of its Theorem 5:

8. `windows.py`: the intervals to which bars are clipped, so that lengths show position.
9. `profile.py`: means of Top-K lengths over bins of ranks.
"""
