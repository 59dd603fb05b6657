"""The flow diagram of lesson 1."""

from epikit import plots

BOXES = {"S": "susceptible", "I": "infectious", "R": "removed"}
COLOURS = plots.COLOURS | {"infectious": plots.COLOURS["active"]}


def flow_diagram() -> None:
    """The three compartments, with each flow's rate on its arrow."""
    ax = plots.figure("Each arrow is a flow, in people per day")
    ax.figure.set_size_inches(7.5, 2.5)
    ax.set(xlim=(-1.7, 6.9), ylim=(-1.5, 0.9))
    ax.set_axis_off()

    def arrow(start: tuple[float, float], end: tuple[float, float], colour: str) -> None:
        ax.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "lw": 2, "color": colour})

    for x, (letter, name) in zip([0, 3, 6], BOXES.items(), strict=True):
        left, right = x - 0.7, x + 0.7
        ax.fill_between([left, right], -0.55, 0.55, color=COLOURS[name], alpha=0.35)
        ax.text(x, 0, f"${letter}$", ha="center", fontsize=20)
        ax.text(x, -0.35, name, ha="center", fontsize=11)
        arrow((x, -0.55), (x, -1.4), "0.45")
        ax.text(x + 0.1, -1.05, rf"deaths $\mu {letter}$", fontsize=11, color="0.35")
    for start, end, name, rate, colour in [
        (-1.7, -0.7, "births", r"$\mu N$", "0.45"),
        (0.7, 2.3, "infection", r"$\beta I S/N$", "0.1"),
        (3.7, 5.3, "recovery", r"$\gamma I$", "0.1"),
    ]:
        arrow((start, 0), (end, 0), colour)
        ax.text((start + end) / 2, 0.15, rate, ha="center", fontsize=14, color=colour)
        ax.text((start + end) / 2, -0.35, name, ha="center", fontsize=11, color=colour)
