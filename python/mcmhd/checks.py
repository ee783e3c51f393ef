"""What can be trusted in a result, and what calls for care."""

from collections.abc import Iterator
from dataclasses import dataclass

from mcmhd.reader import FAILED, STOPPED, Result


@dataclass(frozen=True)
class Check:
    name: str
    finding: str
    sound: bool


def checks(result: Result) -> list[Check]:
    kinds = (_of_samples, _of_invariants, _of_sampling, _of_mesh, _of_study)
    return [check for kind in kinds for check in kind(result)] + [
        Check("Warning", text, False) for text in result.warnings
    ]


def _of_samples(result: Result) -> Iterator[Check]:
    complete, status, split = bool(result.attrs["complete"]), result.samples["status"], result.samples["split_steps"]
    yield Check("Complete", "yes", True) if complete else Check("Unfinished", "the run did not finish", False)
    failed = status["sample"].values[status.values == FAILED]
    named = ", ".join(map(str, failed[:10])) + (", …" if len(failed) > 10 else "")
    finding = f"{len(failed)} ({named}): the statistics are conditional on the solver's success"
    yield Check("Failed samples", finding if len(failed) else "none", len(failed) == 0)
    finding = f"{int(split.sum())} in {int((split > 0).sum())} samples"
    yield Check("Split steps", finding if split.any() else "none", not split.any())
    if result.stopping:
        yield Check("Stopped at the bound", f"{int((status == STOPPED).sum())} samples, which still count", True)


def _of_invariants(result: Result) -> Iterator[Check]:
    attrs = result.attrs
    if result.counted:
        sizes_of_B = [float(abs(values).max()) for name, values in result.mean.items() if str(name).startswith("B")]
        div_B = attrs["div_B_max"]
        yield Check("Worst mass drift", f"{attrs['mass_drift']:.1e}", attrs["mass_drift"] <= 1e-11)
        if "energy_drift" in attrs:
            yield Check("Worst energy drift", f"{attrs['energy_drift']:.1e}", attrs["energy_drift"] <= 1e-11)
        # Without the field's size there is nothing to judge div B by.
        yield Check("Worst div B", f"{div_B:.1e}", not sizes_of_B or div_B * attrs["h"] <= 1e-9 * max(*sizes_of_B, 1))
    if "min_p" in result.history:
        least = float(result.history["min_p"].min())
        yield Check("Least pressure", f"{least:.3g}", least > 0)
    if attrs.get("order", 1) > 1:
        yield Check("Steps that fell back to first order", str(attrs["first_order_steps"] or "none"), True)
    elif "energy_drift" in attrs:
        return
    elif result.history and result.history["energy_defect"].isnull().all():
        yield Check("Energy balance", "not kept where a boundary is open", True)
    elif result.history:
        defect, size = (float(abs(result.history[name]).max()) for name in ("energy_defect", "energy"))
        finding = f"{defect:.1e}, of an energy of {size:.3g}"
        yield Check("Worst energy defect in a step", finding, defect <= 1e-4 * size)


def _of_sampling(result: Result) -> Iterator[Check]:
    attrs, chaos = result.attrs, result.chaos
    if attrs.get("ended_at_cap"):
        yield Check("Target error", f"not reached: the cap ended the run at {attrs['sampling_error']:.2e}", False)
    if chaos.get("spread"):
        size = f"{chaos['terms']} terms up to degree {chaos['highest_degree']}"
        error = f"{100 * chaos['validation_error'] / chaos['spread']:.3g}% of the standard deviation"
        yield Check("Chaos expansion", f"{size}; on unseen solves it errs by {error}", True)
        of_mean = f"{attrs['sampling_error']:.1e}, against {chaos['plain_error']:.1e} by plain sampling"
        yield Check("Standard error of the mean", of_mean, True)
    for name, modes in result.random_fields.items():
        kept = f"{modes.attrs['variance_kept']:.1%} of its variance, in {modes.size} modes"
        yield Check(f"The random field {name} keeps", kept, True)


def _of_mesh(result: Result) -> Iterator[Check]:
    attrs = result.attrs
    if "accuracy_met" in attrs:
        yield Check("Accuracy", "met" if attrs["accuracy_met"] else "not met", bool(attrs["accuracy_met"]))
    if "mesh_error_samples" in attrs:
        sampling = f", beside a sampling error of {attrs['sampling_error']:.1e}" if result.counted > 1 else ""
        yield Check("Estimated error of the mesh", f"{attrs['discretisation_error']:.1e}{sampling}", True)
        for name, data in result.observables.items():
            yield Check(f"The same for {name}", f"{data.attrs['discretisation_error']:.1e}", True)
        if "advice" in attrs:
            yield Check("Advice", attrs["advice"], True)
    elif result.levels and result.counted:
        yield Check("Estimated error of the finest mesh", f"{attrs['discretisation_error']:.1e}", True)


def _of_study(result: Result) -> Iterator[Check]:
    for kind, table in result.study.items():
        lost = table.attrs["failed_samples"]
        yield Check(f"Failed samples in the {kind} errors' repeats", str(lost or "none"), lost == 0)
        if table.attrs.get("surrogate") and result.attrs["complete"]:
            share = f"validated to {table.attrs['surrogate_error']:.1%} of the errors that they measure"
            yield Check(f"The {kind} errors are from surrogates", share, True)
        if split_in_repeats := table.attrs["split_steps"]:
            yield Check(f"Split steps in the {kind} errors' repeats", str(split_in_repeats), False)


def accuracy(result: Result) -> str:
    """A few sentences on what was solved, and how far its means may be off."""
    attrs = result.attrs
    if not result.counted:
        return "No sample has come to its end, so there are no statistics."
    what = "One solution" if result.counted == 1 else f"{result.counted:,} samples"
    where = f"{result.levels.sizes['level']} meshes of up to" if result.levels else ""
    text = f"{what} on {where} {result.cells} cells, to t = {result.times[-1]:.4g}."
    if stopped := int((result.samples["status"] == STOPPED).sum()):
        text += f" {stopped:,} stopped at the bound."
    if result.study:
        source = "an expansion, fitted to" if result.chaos else ""
        return " ".join(f"The reference is from {source} {text.replace('One', 'one')}".split())
    if result.sampled and "sampling_error" in attrs:
        text += f" The standard error of the mean fields is {attrs['sampling_error']:.1e}, as a root mean square."
    elif result.counted > 1 and not result.sampled:
        text += " The points have weights, so their means have no error estimate."
    if "mesh_error_samples" in attrs or result.levels:
        text += f" The mesh's own error is about {attrs['discretisation_error']:.1e}."
        if not attrs.get("fields_converge", True):
            text += " The fields have not begun to converge, so it may be far larger."
    else:
        text += " The mesh's own error is not included; --mesh-error estimates it."
    if result.accuracy:
        target = result.accuracy.attrs
        errors = [f"{100 * target['relative']:g}%"] * bool(target["relative"])
        errors += [f"{target['absolute']:g}"] * bool(target["absolute"])
        text += f" The target, a total error of {' or '.join(errors)}, is {'' if attrs['accuracy_met'] else 'not'} met."
        text += f" Meshes of up to {int(result.accuracy['cells'].max())} cells along an axis went into it."
    return " ".join(text.split())
