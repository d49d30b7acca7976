"""Model minus split-step simulation on seeded random links: ours, the GN model and GNPy."""

import hashlib
import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

import nlin_core
from benchmarks.gnpy_peer import gnpy_nlin_w, outside_gnpy
from benchmarks.markdown_tables import markdown_table
from benchmarks.random_links import at_nonlinear_snr, described, random_link, work_of_a_run
from nlin_core import Link
from nlin_core.cli.console import progress_bar
from nlin_core.link.schema import channel_plan
from nlin_core.units import NEPER_PER_DB

_SNR_RANGE_DB = (30, 45)
_WORK_OF_A_LINK = 7e8
_MOST_RUNS = 256
_STYLES = {
    "ours": ("o", "#0072B2"),
    "GN model": ("s", "#D55E00"),
    "GNPy closed form": ("^", "#009E73"),
    "GNPy GGN": ("v", "#CC79A7"),
}


@dataclass(frozen=True)
class Comparison:
    """`differences_db` is model minus simulation, for each model that covers the link."""

    seed: int
    link: Link
    snr_db: float
    stderr_db: float
    differences_db: dict[str, float]


def compare(seed: int, cache: Path | None) -> Comparison:
    snr_db = np.random.default_rng([seed, 1]).uniform(*_SNR_RANGE_DB)
    link = at_nonlinear_snr(random_link(seed), snr_db)
    simulated_w, stderr_w = _simulated(link, seed, cache)
    result, channels = nlin_core.compute(link), channel_plan(link)
    models_w = {"ours": result.nlin_w, "GN model": result.gn_nlin_w}
    if not outside_gnpy(link):
        models_w["GNPy closed form"] = gnpy_nlin_w(link)
        # GNPy fits a parabola through the channels' dispersions.
        if len(channels) >= 3:
            models_w["GNPy GGN"] = gnpy_nlin_w(link, "ggn_spectrally_separated")
    return Comparison(
        seed,
        link,
        10 * math.log10(channels.power_w[channels.under_test] / simulated_w),
        math.hypot(stderr_w, result.nlin_stderr_w) / simulated_w / NEPER_PER_DB,
        {name: 10 * math.log10(model_w / simulated_w) for name, model_w in models_w.items()},
    )


def _simulated(link: Link, seed: int, cache: Path | None) -> tuple[float, float]:
    runs = min(round(_WORK_OF_A_LINK / work_of_a_run(link)), _MOST_RUNS)
    name = hashlib.sha256(json.dumps([link.to_dict(), runs, seed]).encode()).hexdigest()[:16]
    path = cache and cache / f"{name}.json"
    if path and path.exists():
        figures = json.loads(path.read_text())
    else:
        figures = nlin_core.simulate(link, runs=runs, seed=seed).to_dict()
        if path:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(figures))
    return figures["nlin_w"], figures["nlin_stderr_w"]


def summary(comparisons: list[Comparison]) -> str:
    rows = []
    for name in _STYLES:
        values_db = np.array(
            [each.differences_db[name] for each in comparisons if name in each.differences_db]
        )
        if values_db.size:
            figures = {
                "mean, dB": f"{values_db.mean():+.3f}",
                "RMS, dB": f"{np.sqrt(np.mean(values_db**2)):.3f}",
                "lowest, dB": f"{values_db.min():+.2f}",
                "highest, dB": f"{values_db.max():+.2f}",
            }
            rows.append({"model": name, "links": values_db.size, **figures})
    stderr_db = math.sqrt(np.mean([each.stderr_db**2 for each in comparisons]))
    sigmas = np.abs([each.differences_db["ours"] / each.stderr_db for each in comparisons])
    return (
        f"{markdown_table(rows)}\n\nA difference's standard error is {stderr_db:.3f} dB RMS. In standard "
        f"errors, ours is off by {np.sqrt(np.mean(sigmas**2)):.2f} RMS and by {sigmas.max():.1f} at most "
        f"(link {comparisons[sigmas.argmax()].seed})."
    )


def details(comparisons: list[Comparison]) -> str:
    rows = []
    for each in comparisons:
        cells = dict.fromkeys(_STYLES, "") | {name: f"{db:+z.2f}" for name, db in each.differences_db.items()}
        cells["ours"] += f" ± {each.stderr_db:.2f}"
        rows.append({"link": each.seed, **described(each.link), "SNR": f"{each.snr_db:.0f}", **cells})
    return markdown_table(rows)


def draw(comparisons: list[Comparison], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 5.5), layout="constrained")
    every_model, ours = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    for name, (marker, colour) in _STYLES.items():
        covered = [each for each in comparisons if name in each.differences_db]
        seeds, values_db = [each.seed for each in covered], [each.differences_db[name] for each in covered]
        every_model.plot(seeds, values_db, marker, color=colour, label=name, markersize=5)
        if name == "ours":
            errors_db = [each.stderr_db for each in covered]
            ours.errorbar(seeds, values_db, errors_db, fmt=marker, color=colour, markersize=4)
    figure.legend(ncols=len(_STYLES), loc="outside upper center", frameon=False)
    every_model.set_ylabel("model − simulation, dB")
    ours.set(xlabel="link", ylabel="ours, enlarged, dB")
    for axes in (every_model, ours):
        axes.axhline(0, color="0.4", linewidth=0.8, zorder=0)
        axes.grid(alpha=0.25)
    figure.savefig(path, dpi=110)


def main(
    links: Annotated[int, typer.Option(min=1, help="How many links to draw.")] = 36,
    plot: Annotated[Path | None, typer.Option(help="Write the plot to this file.")] = None,
    cache: Annotated[Path | None, typer.Option(help="Keep simulated values in this folder.")] = None,
) -> None:
    with progress_bar() as bar:
        comparisons = [compare(seed, cache) for seed in bar.track(range(links), description="Links")]
    print(summary(comparisons), details(comparisons), sep="\n\n")
    if plot:
        draw(comparisons, plot)


if __name__ == "__main__":
    typer.run(main)
