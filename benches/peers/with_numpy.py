"""A yardstick for the fund: only draw half-yearly paths of two rate factors and price curves."""

import numpy as np

SCENARIOS = 10_000
STEPS = 120
STEP = 0.5
SPEEDS = np.array([0.5, 0.05])
VOLATILITIES = np.array([0.009, 0.007])
MATURITIES = np.arange(1, 31)


def mean_price() -> float:
    random = np.random.default_rng(1)
    decay = np.exp(-SPEEDS * STEP)
    spread = VOLATILITIES * np.sqrt((1 - decay**2) / (2 * SPEEDS))
    loadings = (1 - np.exp(-np.outer(SPEEDS, MATURITIES))) / SPEEDS[:, None]
    factors = np.zeros((SCENARIOS, 2))
    total = 0.0
    for _ in range(STEPS):
        factors = factors * decay + spread * random.standard_normal((SCENARIOS, 2))
        total += float(np.exp(-0.03 * MATURITIES - factors @ loadings).mean())
    return total / STEPS


if __name__ == "__main__":
    print(mean_price())
