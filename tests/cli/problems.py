"""Random problems for qis project and qis boost, and the files that hold them."""
import h5py
import numpy as np
from bregman import apply

DOMAINS = {"euclidean": (-2, 2), "hellinger": (-0.8, 0.8), "kl": (0.1, 1.5), "fermi-dirac": (0.1, 0.9),
           "burg": (0.4, 2)}


def unitary(random, order, is_complex=True):
    square = random.normal(size=(order, order))
    return np.linalg.qr(square + 1j * random.normal(size=square.shape) if is_complex else square)[0]


def with_levels(vectors, levels):
    """The Hermitian matrix with these eigenvectors and eigenvalues."""
    return (vectors * levels) @ vectors.conj().T


def projection_problem(divergence, seed, order=5, count=3, is_complex=True):
    """Operators that do not commute, with the sum of their absolute values below the identity."""
    random = np.random.default_rng(seed)

    def hermitian(low, high):
        return with_levels(unitary(random, order, is_complex), random.uniform(low, high, order))

    operators = np.array([hermitian(-1, 1) for _ in range(count)])
    operators /= 1.01 * np.linalg.norm(sum(apply(abs, f) for f in operators), 2)
    return dict(F=operators, X0=hermitian(*DOMAINS[divergence]), Y0=hermitian(*DOMAINS[divergence]))


def save_problem(datasets, path="problem.h5"):
    with h5py.File(path, "w") as file:
        for name, value in datasets.items():
            file[name] = value
    return path


def examples(seed, rows=200, hypotheses=4):
    """Labels, and hypotheses of +1 and -1 that agree with them more often than not."""
    random = np.random.default_rng(seed)
    labels = random.choice([-1, 1], rows)
    is_right = random.random((rows, hypotheses)) < random.uniform(0.52, 0.7, hypotheses)
    return labels, labels[:, None] * np.where(is_right, 1, -1)


def save_examples(labels, answers, path="examples.csv"):
    header = ",".join(["label"] + [f"h{j}" for j in range(answers.shape[1])])
    np.savetxt(path, np.column_stack([labels, answers]), "%.17g", ",", header=header, comments="")
    return path
