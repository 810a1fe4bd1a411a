"""Time against size, for imp and its peers."""

import json
from pathlib import Path


def draw(curves_file: Path, picture: Path) -> None:
    import matplotlib

    matplotlib.use("Agg")
    from matplotlib import pyplot

    data = json.loads(curves_file.read_text())
    figure, panels = pyplot.subplots(
        1, len(data["curves"]), figsize=(11, 3.9), sharey=True, layout="constrained"
    )
    for panel, (family, curves) in zip(panels, data["curves"].items()):
        for (label, points), marker in zip(curves.items(), "osv^Dxp"):
            style = {"color": "black", "linewidth": 2.2} if label == "imp" else {"linewidth": 1.2}
            sizes, times = zip(*points) if points else ((), ())
            panel.loglog(sizes, times, marker=marker, markersize=4, label=label, **style)
        panel.axhline(data["cap"], color="grey", linestyle=":", label="time cap")
        panel.set(title=family, xlabel="variables")
        panel.grid(alpha=0.25)
    panels[0].set_ylabel("seconds, whole process")
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=8, frameon=False
    )
    figure.savefig(picture, dpi=110, metadata={"Software": None})
