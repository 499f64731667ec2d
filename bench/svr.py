"""One SVR-LSM permutation as the toolboxes make it: scikit-learn's libsvm, fitted afresh to every lesioned voxel.

Usage: svr.py FOLDER. Prints the seconds of one fit and its map.
"""
import sys
import time
from pathlib import Path

import nibabel
import numpy as np
from sklearn.svm import SVR

lesions = np.stack([np.asanyarray(nibabel.load(path).dataobj).ravel("F") > 0 for path in sorted(Path(sys.argv[1]).iterdir())])
features = np.ascontiguousarray(lesions[:, lesions.any(axis=0)], float)
features /= np.sqrt(features.sum(axis=1, keepdims=True))
score = np.random.default_rng(1).standard_normal(len(features))

start = time.perf_counter()
fit = SVR(C=30, gamma=5, epsilon=0.1).fit(features, 100 * score / abs(score).max())
beta = fit.dual_coef_[0] @ fit.support_vectors_
print(time.perf_counter() - start)
