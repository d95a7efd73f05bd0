"""The benchmark's sections for large spins and their symmetries."""
from support import case, qis, write
from timing import header, released, row, timed, timed_peer


def spins():
    """Fits with large spins or with total Sz, on two ranks"""
    header("Case", "Engine", "Symmetry", "Seconds", "Evaluations", "Largest error of a coupling", "Release 1.0.0, s",
           "Ratio")
    for name in ["mixed5", "haldane8", "chiral12"]:
        data, truth = case(name)
        found, seconds, _ = timed("infer", data)
        before = timed("infer", data, program=released())[1] if name == "chiral12" else None
        row(name, found.summary["engine"], found.summary["symmetry"], seconds, found["evaluations"],
            abs(found["coefficient"] - truth).max(), before or "", before / seconds if before else "")


def rings():
    """All levels of Heisenberg rings on two ranks, beside QuSpin on two threads"""
    header("Sites", "Spin", "β", "Seconds", "MB a rank", "Energy", "QuSpin, s", "Its energy", "Ratio")
    for sites, spin, beta in [(16, "1/2", 0.1), (16, "1/2", 200), (18, "1/2", 200), (10, "1", 200)]:
        write("h.csv", qis("model", "heisenberg", "--lattice", f"chain:{sites}", "--spins", spin).text)
        found, seconds, peak = timed("simulate", "h.csv", "--beta", beta)
        theirs, their_seconds = timed_peer("ring_blocks.py", "quspin", sites, beta) if sites == 16 else (None, None)
        row(sites, spin, beta, seconds, peak, f"{found['energy']:.8f}",
            *([their_seconds, f"{theirs['energy']:.8f}", their_seconds / seconds] if theirs else [""] * 3))


SECTIONS = [spins, rings]
