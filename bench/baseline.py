"""The NumPy baseline: a float32 matrix product over patches or voxels, 256 permutations at a time, then the top 1,000.

Usage: baseline.py SOURCE SUBJECTS. SOURCE is a number of voxels, which are drawn at random, or a file that holds one
row of little-endian 32-bit words a patch. Prints the seconds per permutation of the fastest of three batches.
"""
import sys
import time

import numpy as np

subjects = int(sys.argv[2])
random = np.random.default_rng(1)
if sys.argv[1].isdigit():
    data = random.standard_normal((int(sys.argv[1]), subjects), np.float32)
else:
    rows = np.fromfile(sys.argv[1], np.uint8).reshape(-1, 4 * ((subjects + 31) // 32))
    data = np.unpackbits(rows, axis=1, bitorder="little")[:, :subjects].astype(np.float32)
data -= data.mean(axis=1, keepdims=True)
data /= np.linalg.norm(data, axis=1, keepdims=True)
score = random.standard_normal(subjects).astype(np.float32)

times = []
for _ in range(3):
    start = time.perf_counter()
    scores = np.stack([random.permutation(score) for _ in range(256)])
    top = np.argpartition(scores @ data.T, -1000, axis=1)[:, -1000:]
    times.append(time.perf_counter() - start)
print(min(times) / 256)
