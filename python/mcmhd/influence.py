"""Which random variables an observable depends on, as far as its samples prove it."""

import numpy as np

#: The chance that a variable with no effect is named
FALSE_ALARM = 1e-8
FEWEST_SAMPLES = 8
SAMPLES_FOR_A_SLOPE = 4
MOST_FITTED_TOGETHER = 16
ROUND_OFF = 1e-11


def influential_variables(draws: dict[str, np.ndarray], values: np.ndarray, most: int) -> list[str]:
    """From the strongest. Each is fitted away in turn, so that weaker ones show."""
    found: list[str] = []
    draws = {name: drawn for name, drawn in draws.items() if drawn.size and np.ptp(drawn) > 0}
    if values.size < FEWEST_SAMPLES or not draws:
        return found
    standardised = {name: (drawn - drawn.mean()) / drawn.std() for name, drawn in draws.items()}
    own_parts = _own_parts(standardised)
    columns = [np.ones_like(values)]
    while len(found) < min(most, len(draws)) and values.size >= len(columns) + FEWEST_SAMPLES - 1:
        left = [name for name in draws if name not in found]
        chances = {name: _log_chance(own_parts[name], values, columns) for name in left}
        # Variables of like strength hide each other, so each is also tried with the others' slopes fitted away.
        if len(left) <= min(MOST_FITTED_TOGETHER, values.size / SAMPLES_FOR_A_SLOPE):
            for name in left:
                others = [standardised[other] for other in left if other != name]
                chances[name] = min(chances[name], _log_chance(own_parts[name], values, columns + others))
        strongest = min(left, key=lambda name: chances[name])
        if chances[strongest] > np.log(FALSE_ALARM / len(draws)):
            break
        found.append(strongest)
        columns += [standardised[strongest] ** power for power in (1, 2, 3)]
    return found


def _own_parts(standardised: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """What no other variable explains of each, so that none is named for its correlation with one that matters."""
    table = np.array(list(standardised.values()))
    variables, samples = table.shape
    if samples < SAMPLES_FOR_A_SLOPE * variables:
        return standardised
    return dict(zip(standardised, np.linalg.pinv(table).T, strict=True))


def _log_chance(drawn: np.ndarray, values: np.ndarray, columns: list[np.ndarray]) -> float:
    """The logarithm of the chance that a variable with no effect is so closely linked to what a fit leaves."""
    terms, both = np.transpose(columns), np.transpose([drawn, values])
    rests = both - terms @ np.linalg.lstsq(terms, both, rcond=None)[0]
    if (np.ptp(rests, axis=0) <= ROUND_OFF * np.abs(both).max(axis=0)).any():
        return 0
    degrees_of_freedom = values.size - len(columns) - 1
    return float(degrees_of_freedom / 2 * np.log(max(1 - _link(*rests.T) ** 2, ROUND_OFF)))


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
