"""logistic.py RECORDS.npz TOLERANCE: a logistic regression for each site by scikit-learn, with the two
estimates of a pair averaged. The file has the arrays `rows` and `counts`."""
import sys

import numpy as np
from sklearn.linear_model import LogisticRegression

with np.load(sys.argv[1]) as file:
    rows, counts = file["rows"].astype(float), file["counts"]
sites = rows.shape[1]
matrix, means = np.zeros((sites, sites)), counts @ rows / counts.sum()
for site in range(sites):
    others = np.arange(sites) != site
    fit = LogisticRegression(C=1e12, solver="newton-cholesky", tol=float(sys.argv[2]), max_iter=10000).fit(
        rows[:, others] - means[others], rows[:, site], sample_weight=counts)
    matrix[site, others] = -fit.coef_[0] / 2
    matrix[site, site] = -(fit.intercept_[0] - fit.coef_[0] @ means[others]) / 2
print("coefficient", *np.r_[matrix.diagonal(), (matrix + matrix.T)[np.triu_indices(sites, 1)] / 2].tolist(), sep="\n")
