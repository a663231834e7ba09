"""Kernel ridge regression on the residual, with λ from scikit-learn's grid search."""
import json
import sys

import numpy as np
from sklearn.kernel_ridge import KernelRidge
from sklearn.model_selection import GridSearchCV

data = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
x, residual = data[:, :2], data[:, 2] - data[:, :2].sum(1)
search = GridSearchCV(KernelRidge(kernel="rbf", gamma=10), {"alpha": [10.0**k for k in range(-6, 6)]}, scoring="neg_root_mean_squared_error").fit(x, residual)
print(json.dumps({"lambda": search.best_params_["alpha"], "cross_validation_rmse": -search.best_score_, "train_rmse": np.sqrt(np.mean((search.predict(x) - residual) ** 2))}))
