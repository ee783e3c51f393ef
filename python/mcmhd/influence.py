"""Which random variables an observable depends on, as far as its samples prove it."""

import numpy as np

#: The chance that a variable with no effect is named
FALSE_ALARM = 1e-8
FEWEST_SAMPLES = 8
ROUND_OFF = 1e-11


def influential_variables(draws: dict[str, np.ndarray], values: np.ndarray, most: int) -> list[str]:
    """From the strongest. Each is fitted away in turn, so weaker ones show, and merely correlated ones do not."""
    found: list[str] = []
    if values.size < FEWEST_SAMPLES:
        return found
    columns = [np.ones_like(values)]
    while len(found) < most and values.size >= len(columns) + FEWEST_SAMPLES - 1:
        terms = np.transpose(columns)
        rest = values - terms @ np.linalg.lstsq(terms, values, rcond=None)[0]
        if np.ptp(rest) <= ROUND_OFF * np.abs(values).max():
            break
        links = {name: _link(drawn, rest) for name, drawn in draws.items() if name not in found}
        strongest = max(links, key=lambda name: links[name], default=None)
        degrees_of_freedom = values.size - len(columns) - 1
        if strongest is None or len(draws) * (1 - links[strongest] ** 2) ** (degrees_of_freedom / 2) > FALSE_ALARM:
            break
        found.append(strongest)
        standardised = (draws[strongest] - draws[strongest].mean()) / draws[strongest].std()
        columns += [standardised**power for power in (1, 2, 3)]
    return found


def _link(drawn: np.ndarray, values: np.ndarray) -> float:
    """The largest correlation of ranks, which a few outliers cannot make.

    An observable that is even in a variable follows its distance from the middle, and one whose spread the variable
    sets has a size that does.
    """
    ranks = _ranks(drawn)
    shapes, responses = (ranks, _ranks(np.abs(ranks))), (_ranks(values), _ranks(np.abs(values)))
    pairs = [(shape, response) for shape in shapes for response in responses if shape.any() and response.any()]
    return min(max((abs(float(np.corrcoef(*pair)[0, 1])) for pair in pairs), default=0), 1)


def _ranks(values: np.ndarray) -> np.ndarray:
    """Centred on zero. Equal values share their rank."""
    in_order = np.sort(values)
    return (np.searchsorted(in_order, values, "left") + np.searchsorted(in_order, values, "right") - values.size) / 2
