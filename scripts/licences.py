"""Prints the licences of the crates that the command is built from: licences.py TARGET"""

import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

NAMES = ("licen", "copying", "copyright", "notice", "unlicense", "ofl", "ufl")


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked"]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def texts_in(folder: Path) -> list[str]:
    """A crate may bring a library or a font that has a licence of its own."""
    files = sorted(path for path in folder.rglob("*") if path.is_file() and path.suffix != ".rs")
    named = [path for path in files if any(name in path.name.lower() for name in NAMES)]
    return [path.read_text(errors="replace").strip() for path in named]


def main() -> None:
    target = sys.argv[1]
    flags = ["--edges", "normal,no-proc-macro", "--prefix", "none", "--target", target]
    tree = cargo("tree", "-p", "bevy_cartogram", "--no-default-features", "-F", "cli", *flags)
    linked = {" ".join(line.split()[:2]) for line in tree.splitlines()}
    metadata = json.loads(cargo("metadata", "--format-version", "1", "--filter-platform", target))
    crates_of_text: dict[str, list[str]] = defaultdict(list)
    for package in metadata["packages"]:
        crate = f"{package['name']} v{package['version']}"
        if crate in linked and package["source"]:
            # Some licences ask that a reader can find the source.
            origin = filter(None, [*package["authors"], package["repository"]])
            print(f"{crate}: {package['license']}. From {', '.join(origin)}")
            for text in texts_in(Path(package["manifest_path"]).parent):
                crates_of_text[text].append(crate)
    for text, crates in crates_of_text.items():
        print(f"\n{'=' * 80}\n{', '.join(crates)}\n\n{text}")


if __name__ == "__main__":
    main()
