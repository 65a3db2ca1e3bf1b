"""Accuracy and time of `identify` on ECG-ID, with each person's first record enrolled."""

import json
import shutil
import tempfile
from pathlib import Path

from harness import SPOTPACK, parser, publish, run, table

PAGE = "identify.md"
# The paper gives no filter for the beats, so its rows have the usual band of a monitor.
PAPER = ("--band", "0.5-40", "--beats", "10")
SETTINGS = {
    "Defaults": (),
    "Defaults, 10 beats": ("--beats", "10"),
    "Paper, k = 12, d = 1": (*PAPER, "-k", "12", "-d", "1"),
    "Paper, k = 12, d = 6": (*PAPER, "-k", "12", "-d", "6"),
    "Paper, k = 20, d = 1": (*PAPER, "-k", "20", "-d", "1"),
    "Paper, k = 20, d = 6": (*PAPER, "-k", "20", "-d", "6"),
}
DEPTHS = range(1, 12)


def trial(enrolled: Path, groups: list[list[Path]], *flags: object) -> tuple[list[str], float]:
    """How many records of each group are given to the right person, and the seconds for them all."""
    records = [record for group in groups for record in group]
    # A record that is refused makes the command fail, but it still prints its list.
    command = (SPOTPACK, "identify", *records, "--enrolled", enrolled, "--json", "--threads", 1, *flags)
    result = run("sh", "-c", '"$@" || test $? = 1', "sh", *command)
    answers = {Path(row["record"]): row["person"] for row in json.loads(result.stdout)}
    counts = [
        (sum(answers[record] == record.parent.name for record in group), len(group)) for group in groups
    ]
    return [f"{right} of {tried} ({right / tried:.0%})" for right, tried in counts], result.seconds


def main() -> None:
    options = parser(__doc__).parse_args()
    people = options.corpus / "ecg" / "ecg-id"
    headers = sorted(people.glob("*/rec_*.hea"))
    second = [header for header in headers if header.stem == "rec_2"]
    held_out = [header for header in headers if header.stem not in ("rec_1", "rec_2")]
    groups, titles = [second, held_out], ["`rec_2`", "Held out"]
    with tempfile.TemporaryDirectory() as name:
        enrolled = Path(name)
        for file in people.glob("*/rec_1.*"):
            (enrolled / file.parent.name).mkdir(exist_ok=True)
            shutil.copyfile(file, enrolled / file.parent.name / file.name)

        rows = [[label, *trial(enrolled, groups, *flags)[0]] for label, flags in SETTINGS.items()]
        publish(PAGE, "identify-accuracy", table(["Settings", *titles], rows), options.write)
        trials = {depth: trial(enrolled, groups, "-d", depth) for depth in DEPTHS}
        rows = [[str(depth), *shares, f"{seconds:.2f}"] for depth, (shares, seconds) in trials.items()]
        publish(PAGE, "identify-depth", table(["d", *titles, "Seconds"], rows), options.write)


if __name__ == "__main__":
    main()
