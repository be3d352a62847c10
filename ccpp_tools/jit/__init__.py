"""How hot loops are compiled with numba, where that code is kept, and two data types for them.

A *kernel* is a compiled function that Python calls, and a *helper* is one that only compiled code
calls. They run without the GIL, so that threads work at once, and without reference counts. So they
allocate nothing: Python hands them every array. Nor do they notice Ctrl-C, so a long one polls the
budget's `halt[0]`. Within `uncompiled()` the same source runs as ordinary Python, which on a tiny
input is quicker than compiling it.

The two data types let one instruction work on many values:

- A *bitset* is a row of 64-bit words, whose sign bits stay clear. Member i is the bit i mod 63 of
  the word i div 63.
- *Lanes* are up to 16 single-precision numbers in one vector, with arithmetic lane by lane. The
  phase LP keeps the phases of one unknown in them, and compares phases by a shift:

      earlier(x, lag)[p] = x[p − lag], or 0 if p < lag

In the order of reading:

- `kernels.py`: the decorators `kernel`, `helper` and `hot_helper`, and `uncompiled`.
- `cache.py`: a folder of compiled code for each state of the source, so that none is ever stale.
- `bitsets.py`: sets as rows of words.
- `lanes.py`: the vector type, first in NumPy and then for LLVM.
"""
