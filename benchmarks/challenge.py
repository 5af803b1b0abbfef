"""The search on the codes of unitaryfoundation/qldpc-challenge, beside a table of the best known results."""

import csv
import tempfile
from fractions import Fraction

from common import CORPUS, command, have_corpus, main, row


def against_the_table(*options: object, use_covers: bool = False, only_open: bool = False) -> None:
    if not have_corpus():
        return
    with open(CORPUS / "challenge/best-known.csv") as file:
        table = list(csv.DictReader(file))
    command("search", "c2")
    row("code", "known", "(t, k)", "k/t", "bound", "seconds", "to verify", "verdict")
    verdicts = []
    for known in (known for known in table if not (only_open and known["best_cover"])):
        record = min(
            Fraction(known[key]) for key in ("best_layers", "best_cover")[: 1 + use_covers] if known[key]
        )
        path = CORPUS / "challenge" / known["file"]
        with tempfile.TemporaryDirectory() as folder:
            done = command("search", path, "--time-limit", 30, "--json", "-o", f"{folder}/c.json", *options)
            checked = command("verify", path, f"{folder}/c.json")
        found = done.json
        ratio = Fraction(found["k"], found["t"])
        verdicts.append(
            ["better" if ratio < record else "equal" if ratio == record else "worse"]
            + ["optimal"] * found["optimal"]
        )
        figures = (f"{float(value):.3f}" for value in (ratio, Fraction(found["lower_bound"])))
        times = (f"{process.seconds:.1f}" for process in (done, checked))
        row(path.stem, record, (found["t"], found["k"]), *figures, *times, ", ".join(verdicts[-1]))
    totals = (
        f"{sum(word in verdict for verdict in verdicts)} {word}"
        for word in ("better", "equal", "worse", "optimal")
    )
    print(f"\n{', '.join(totals)}")


def decompositions() -> None:
    """--t 1 against the fewest known layers"""
    against_the_table("--t", 1)


def small_covers() -> None:
    """--max-t 8 against the fewest known layers, where no cover is known"""
    against_the_table("--max-t", 8, only_open=True)


def large_covers() -> None:
    """--max-t 128 against the best known layers or cover"""
    against_the_table("--max-t", 128, use_covers=True)


if __name__ == "__main__":
    main(decompositions, small_covers, large_covers)
