"""Trees of mitochondria by each distance, and the time of `nrc` against its depth."""

import json
import re
from pathlib import Path

from harness import SPOTPACK, parser, publish, run, table

GROUPS = [
    {"graySeal", "harborSeal"},
    {"blueWhale", "finWhale"},
    {"indianRhinoceros", "whiteRhinoceros"},
    {"horse", "donkey"},
    {"mouse", "rat"},
    {"baboon", "gibbon", "orangutan", "gorilla", "human", "chimpanzee", "pigmyChimpanzee"},
]


def clades(newick: str) -> list[set[str]]:
    """The leaves under each node of a tree whose names are letters."""
    unclosed: list[set[str]] = [set()]
    closed = []
    for token in re.findall(r"[()]|[A-Za-z]+", newick):
        if token == "(":
            unclosed.append(set())
        elif token == ")":
            closed.append(unclosed.pop())
            unclosed[-1] |= closed[-1]
        else:
            unclosed[-1].add(token)
    return closed


def trees(corpus: Path) -> str:
    files = sorted((corpus / "mitochondria").iterdir())
    rows = []
    for measure in ("ncdg", "ncd", "nrc"):
        done = run(SPOTPACK, "distance", *files, "--measure", measure, "--json", "--threads=2")
        result = json.loads(done.stdout)
        kept = sum(group in clades(result["tree"]) for group in GROUPS)
        score = f"{result['tree_score']:.3f}"
        rows.append([measure.upper(), score, f"{kept} of {len(GROUPS)}", f"{done.seconds:.2f}"])
    return table(["Measure", "S(T)", "Groups kept together", "Seconds"], rows)


def depths(corpus: Path) -> str:
    pair = [corpus / "dna/human_soft_masked.fa", "--reference", corpus / "dna/chimp_soft_masked.fa"]
    rows = []
    for depth in (1, 2, 4, 8):
        done = run(
            SPOTPACK, "nrc", *pair, "-k12", f"-d{depth}", "--timing", "--json", "--threads=1", repeats=3
        )
        result = json.loads(done.stdout)
        figures = [result["nrc"], result["learn_seconds"], result["score_seconds"], done.seconds]
        rows.append([depth, *(f"{figure:.3f}" for figure in figures), f"{done.peak_mb:.0f}"])
    return table(["d", "NRC", "Learning, s", "Scoring, s", "In all, s", "Peak MB"], rows)


def main() -> None:
    arguments = parser(__doc__).parse_args()
    publish("similarity.md", "similarity-trees", trees(arguments.corpus), arguments.write)
    publish("similarity.md", "similarity-nrc", depths(arguments.corpus), arguments.write)


if __name__ == "__main__":
    main()
