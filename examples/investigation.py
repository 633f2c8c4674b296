"""From a ridge of the atlas to a figure with errors. docs/investigation.md explains each step."""

import io
import subprocess
import sys
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.optimize import brentq

import nhdash

if isinstance(sys.stdout, io.TextIOWrapper):  # on Windows, a file or a pipe would get cp1252
    sys.stdout.reconfigure(encoding="utf-8")

# 1. Find the ridge in the atlas.
ENERGY, LOW, HIGH = 1.6, 1.0, 1.3  # your energy, and the range of r to search

flags = f"--energies {ENERGY - 0.05} {ENERGY + 0.05} --ratios {LOW} {HIGH} --points 51 151"
command = [sys.executable, "-m", "nhdash", "atlas", *flags.split(), "--output", "atlas.csv"]
subprocess.run(command, check=True)
atlas = pd.read_csv("atlas.csv")
column = atlas[np.isclose(atlas.energy, ENERGY)]
ridge = column.r[column.log_curvature.idxmin()]
name, image = min(nhdash.images(ENERGY, depth=3).items(), key=lambda pair: abs(pair[1] - ridge))
print(f"P bends down most sharply at r = {ridge:.3f}. The nearest image is {name} = {image:.6f}.")
if abs(image - ridge) > 0.02 * (HIGH - LOW):  # three rows of the table
    sys.exit("That is no ridge of an image. Choose LOW and HIGH closer around yours.")

# 2. Ask the solver whether it is singular.
rough = nhdash.roughness(ENERGY, at=name)
for row in rough.to_pandas()[:32:8].itertuples():
    print(f"At w = {row.width:g}, R is {row.roughness:.1e} (error {row.roughness_error:.0e}).")
print(rough.verdict)

solved = nhdash.density(ENERGY)
window = (image - 0.00525, image + 0.01475)  # the image is the centre of one of 40 bins
close = solved.derivatives(np.linspace(*window, 801))
highest = close.pdf.argmax()
if highest in (0, len(close.r) - 1):
    sys.exit("P is greatest at an end of the window. Move or widen the window.")
top = brentq(lambda r: solved.derivatives(r).slope, close.r[highest - 1], close.r[highest + 1])
at_top = solved.derivatives(top)
top_error = at_top.slope_error / abs(at_top.curvature)
print(f"The top is at {name} {top - image:+.6f} (error {top_error:.0e}).")

# 3. Check it with focused Monte Carlo.
run = nhdash.sample(ENERGY, 10**8, seed=0, window=window, bins=40, focused=True)
residuals = (run.density - solved.bin_means(run.edges)) / run.density_error
chi_squared, spread = np.mean(residuals**2), np.sqrt(2 / len(residuals))
print(f"χ² per bin is {chi_squared:.1f}. Independent bins would give 1 ± {spread:.1f}.")

pair = np.searchsorted(run.edges, [image, top]) - 1
rise, error = np.diff(run.density[pair])[0], run.density_error[pair].sum()
print(f"From the bin of {name} to the bin of the top, P rises by {rise:.4f} ± {error:.4f}.")

# 4. Draw the figure.
BLUE, ORANGE = "#0072b2", "#d55e00"
plt.rcParams.update({"font.size": 8, "pdf.fonttype": 42, "legend.frameon": False})
figure, axes = plt.subplot_mosaic("ab\ncd", figsize=(7, 4.8), layout="constrained")
label = name.replace("₋", "_-").replace("₊", "_+")

bends = atlas.pivot(index="r", columns="energy", values="log_curvature")
errors = atlas.pivot(index="r", columns="energy", values="log_curvature_error")
resolved = np.log10(abs(bends).where(abs(bends) > 2 * errors))
mesh = axes["a"].pcolormesh(
    bends.columns, bends.index, resolved, cmap="magma_r", vmin=0, rasterized=True
)
figure.colorbar(mesh, label=r"$\log_{10}\,|\partial^2 \log P/\partial r^2|$", extend="min")
axes["a"].plot(ENERGY, image, "o", color="white", markerfacecolor="none", markersize=11)
axes["a"].set(xlabel="$E$", ylabel="$r$")

offsets, centres = close.r - image, (run.edges[1:] + run.edges[:-1]) / 2 - image
points: dict[str, Any] = {"fmt": "o", "color": ORANGE, "markersize": 1.5, "elinewidth": 0.7}
axes["b"].plot(offsets, close.pdf, color=BLUE, linewidth=1, label="solver")
axes["b"].errorbar(centres, run.density, run.density_error, label="Monte Carlo", **points)
axes["b"].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)
axes["b"].set(ylabel=f"$P(r, E = {ENERGY})$")

widths, strengths = rough.width[rough.resolved], rough.roughness[rough.resolved]
axes["c"].loglog(widths, strengths, "o", color=BLUE, markersize=2.5, label="solver")
axes["c"].loglog(widths, strengths[0] * widths / widths[0], "--", color="0.4", label="a corner")
axes["c"].fill_between(rough.width, rough.roughness_error, color="0.92")
axes["c"].legend(loc="center right")
axes["c"].set(xlabel="width $w$", ylabel="roughness $R$", ylim=(1e-15, 1))

axes["d"].axhspan(-2, 2, color="0.92")
axes["d"].axhline(0, color=BLUE, linewidth=1)
axes["d"].errorbar(centres, residuals, 1, **points)
axes["d"].set(ylabel="(Monte Carlo − solver) / error")

for letter, panel in axes.items():
    panel.set_title(f"({letter})", loc="left")
    if letter in "bd":
        panel.axvline(0, color="0.4", linestyle="--", linewidth=0.7)
        panel.axvline(top - image, color="0.4", linestyle=":", linewidth=0.9)
        panel.set(xlabel=f"$r - {label}$", xlim=(offsets[0], offsets[-1]))
        panel.locator_params(axis="x", nbins=5)

figure.savefig("investigation.pdf", dpi=300)
figure.savefig("investigation.png", dpi=200)
run.to_pandas().to_csv("monte-carlo.csv", index=False)
