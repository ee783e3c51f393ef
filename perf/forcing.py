"""Measures what a forcing that changes in time adds to a run, with the same steps."""

from program import PROGRAM, options_for, ratio_of_cpu_times, run_command

#: The forces are so weak that the flow, and with it the solver's work, stays the same.
RANDOM = "distribution='gaussian_field', std=1e-6, spectrum='k^(-5/3)', solenoidal=0.5, correlation_time=0.5"
WAVES = "1e-6*sum(k, 1, 8, cos(pi*(k*x + (k - 4)*y) - k*t + Y1))"
PLANE = ("sine", "sampling.samples=8")
FORCINGS = {
    "Random, 25 waves in 2D": (*PLANE, f"random.F={{{RANDOM}, k_max=9}}", "forcing.m=['F[1](x,y,t)', 'F[2](x,y,t)']"),
    "8 travelling waves in m": (*PLANE, f"forcing.m=['{WAVES}', '-{WAVES}']"),
    "The same in the emf": (*PLANE, f"forcing.f={WAVES}"),
    "The same in the density": (*PLANE, f"forcing.rho={WAVES}"),
    "Random, 30 waves in 3D": (
        "slab_3d",
        "sampling.samples=2",
        f"random.F={{{RANDOM}, k_max=6.3}}",
        "forcing.m=['F[1](x,y,z,t)', 'F[2](x,y,z,t)', 'F[3](x,y,z,t)']",
    ),
}
SCHEMES = ((1, "implicit"), (1, "explicit"), (2, "explicit"), (4, "explicit"), (4, "implicit"))


def main() -> None:
    print(f"| Forcing | {' | '.join(f'Order {order}, {steps}' for order, steps in SCHEMES)} |")
    print("|---" * (1 + len(SCHEMES)) + "|")
    for name, (case, samples, *forcing) in FORCINGS.items():
        ratios = []
        for order, steps in SCHEMES:
            scheme = (f"scheme.order={order}", f"time.integrator={steps}")
            plain = run_command(PROGRAM, case, samples, *scheme, "output.fields=false")
            ratios.append(f"{ratio_of_cpu_times(plain + options_for(*forcing), plain):.2f}")
        print(f"| {name} | {' | '.join(ratios)} |", flush=True)


if __name__ == "__main__":
    main()
