"""Measures stiff steps: their products, and their time beside steps with slow waves."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from program import output_of, whole_process

ORDERS = (1, 2, 4)
STEPS = 20


@dataclass(frozen=True)
class Vortex:
    """Of speed 1 in the unit box, with a step of one cell. The numbers are Courant and diffusion numbers."""

    cells: int
    dim: int = 2
    walls: str = ""
    sound: float = 1000
    alfven: float = 0
    diffusion: float = 0.03
    direction: tuple[float, ...] = (0.8, 0.6, 0)

    def with_slow_waves(self) -> "Vortex":
        return replace(self, sound=1, alfven=min(self.alfven, 1), diffusion=min(self.diffusion, 0.03))

    def case(self, order: int) -> str:
        h, field = 1 / self.cells, [self.alfven * part for part in self.direction[: self.dim]]
        depth = "*sin(pi*z)^2" if self.dim == 3 else ""
        flow = [f"sin(pi*x)^2*sin(2*pi*y){depth}", f"-sin(2*pi*x)*sin(pi*y)^2{depth}", "0"][: self.dim]
        lines = [
            f"mesh = {{lower = {[0] * self.dim}, upper = {[1] * self.dim}, cells = {[self.cells] * self.dim}}}",
            f"time = {{end = {STEPS * h}, dt = {h}, integrator = 'implicit'}}",
            f"physics = {{mu = {self.diffusion * h}, zeta = {self.diffusion * h}, gamma = 1, a = {self.sound**2}}}",
            f"scheme.order = {order}",
            f"initial = {{rho = 1, u = {flow}, B = {field}}}",
            "sampling.samples = 1",
        ]
        for axis in self.walls:
            tangential = [0 if name == axis else part for name, part in zip("xyz", field, strict=False)]
            lines += [f"boundary.{axis}_{end} = {{type = 'wall', B = {tangential}}}" for end in ("lower", "upper")]
        return "\n".join(lines)


CASES = {
    "32², periodic, sound 10": Vortex(32, sound=10),
    "32², periodic, sound 1,000": Vortex(32),
    "256², periodic, sound 1,000": Vortex(256),
    "256², channel, sound 1,000": Vortex(256, walls="y"),
    "32², channel, sound 1,000, Alfvén 100": Vortex(32, walls="y", alfven=100),
    "256², channel, sound 1,000, Alfvén 100": Vortex(256, walls="y", alfven=100),
    "64², channel, sound 2, Alfvén 100": Vortex(64, walls="y", sound=2, alfven=100),
    "256², channel, sound 2, diffusion 1,000": Vortex(256, walls="y", sound=2, alfven=0.1, diffusion=1000),
    "32³, slab, sound 1,000": Vortex(32, 3, "z"),
    "32³, slab, all three": Vortex(32, 3, "z", alfven=100, diffusion=1000),
    "32², box, sound 1,000": Vortex(32, walls="xy"),
    "256², box, sound 1,000": Vortex(256, walls="xy"),
    "64², box, sound 1,000, Alfvén 100 along y": Vortex(64, walls="xy", alfven=100, direction=(0, 1)),
}


def products_and_seconds(vortex: Vortex, order: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "vortex.toml"
        path.write_text(vortex.case(order))
        run = output_of("mcmhd", "run", path, "-o", f"{folder}/r.h5", "-q", "--json", threads=1)
    return run["krylov_per_step"], run["seconds_stepping"]


def print_stiff_steps() -> None:
    print(
        "| Case | Products: order 1 | 2 | 4 | Time over slow waves': order 1 | 2 | 4 |\n|---|---|---|---|---|---|---|"
    )
    for name, vortex in CASES.items():
        runs = [products_and_seconds(vortex, order) for order in ORDERS]
        slow = [products_and_seconds(vortex.with_slow_waves(), order)[1] for order in ORDERS]
        counts = [f"{products:.0f}" for products, _ in runs]
        ratios = [f"{seconds / reference:.1f}" for (_, seconds), reference in zip(runs, slow, strict=True)]
        print("|", " | ".join([name, *counts, *ratios]), "|", flush=True)


def print_low_mach(other: Path) -> None:
    """The sound speed is 100, and the flow's 0.1."""
    settings = ("physics.a=4268", "time.dt_over_h=2")
    ours, theirs = (whole_process("kelvin_helmholtz", 2, *settings, program=program) for program in ("mcmhd", other))
    print(
        f"\nKelvin-Helmholtz at Mach 0.001 takes {ours['krylov_per_step']:.1f} products a step against the other's "
        f"{theirs['krylov_per_step']:.0f}, and is {ours['rate'] / theirs['rate']:.0f} times as fast\n",
        flush=True,
    )
