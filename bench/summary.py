"""The results as Markdown tables."""

from statistics import median

from .contest import NATIVE, TAB, Result
from .works import Work

DETAILS = """\
| Work | Contestant | First run, s | Warm runs, s | Peak MB | Quality |
|---|---|---|---|---|---|"""
RATIOS = """\
| Work | Chromium, first | Chromium, warm | Fastest peer | Its time | Speed-up, first | Speed-up, warm |
|---|---|---|---|---|---|---|"""


def line(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def figure(value: float) -> str:
    return f"{value:.{3 if value < 0.1 else 2 if value < 10 else 1}f}"


def spread(seconds: list[float]) -> str:
    if len(seconds) < 2:
        return "".join(f"{figure(only)} (one run)" for only in seconds)
    return f"{figure(median(seconds))} ({figure(min(seconds))}–{figure(max(seconds))})"


def details(work: Work, results: dict[str, Result]) -> list[str]:
    lines = []
    for index, (name, own) in enumerate(results.items()):
        quality = "" if own.quality is None else f"{own.quality:.4f}"
        if name == TAB and NATIVE in results and own.model and own.model != results[NATIVE].model:
            quality += " NOT THE NATIVE MODEL"
        peak = f"{own.peak_bytes / 1e6:,.0f}" if own.peak_bytes else ""
        lines.append(
            line("" if index else work.title, name, own.failure or spread(own.first), spread(own.warm), peak, quality)
        )
    return lines


def ratios(work: Work, results: dict[str, Result]) -> list[str]:
    """A peer is given the better of its first and its warm median."""
    times = {
        name: min(median(runs) for runs in [own.first, own.warm] if runs)
        for name, own in results.items()
        if name in work.peers and own.first
    }
    if not times or TAB not in results or results[TAB].failure:
        return []
    tab, peer = results[TAB], min(times, key=lambda name: times[name])
    ours = [median(runs) if runs else None for runs in [tab.first, tab.warm]]
    speed_ups = [f"{times[peer] / own:.1f}x" if own else "" for own in ours]
    theirs = results[peer].quality
    if tab.quality is not None and theirs is not None:
        allowed = 0.005 if work.recipe["experiments"][-1].get("target") == "tip_amount" else 0.002
        if tab.quality < theirs - allowed:
            speed_ups = ["lower quality"] * 2
    seconds = [f"{figure(own)} s" if own else "" for own in [*ours, times[peer]]]
    return [line(work.title, *seconds[:2], peer, seconds[2], *speed_ups)]
