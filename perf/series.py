"""Measures what a series of 200 times adds to a run."""

from program import PROGRAM, options_for, ratio_of_cpu_times, run_command

ENERGIES = "kinetic='rho*(u1^2 + u2^2)/2', magnetic='(B1^2 + B2^2)/2'"
OBSERVABLES = {
    "Two energies": ENERGIES,
    "Those and the peak current": ENERGIES + ", current={max='abs(curl_B3)'}",
    "Those and the shear": ENERGIES + ", shear='grad_u12^2'",
}


def main() -> None:
    print("| Observables | Order 1 | Order 2 | Order 4 |\n|---|---|---|---|")
    for name, table in OBSERVABLES.items():
        ratios = []
        for order in (1, 2, 4):
            plain = run_command(
                PROGRAM, "sine", f"observables={{{table}}}", f"scheme.order={order}", "sampling.samples=16"
            )
            ratios.append(f"{ratio_of_cpu_times(plain + options_for('output.series=200'), plain):.2f}")
        print(f"| {name} | {' | '.join(ratios)} |", flush=True)


if __name__ == "__main__":
    main()
