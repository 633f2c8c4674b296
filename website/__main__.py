"""`make docs`: build the manual and the API reference into build/site."""

import sys
from pathlib import Path

from website.build import build

ROOT = Path(__file__).parent.parent


def main(root: Path, site: Path, *, with_api: bool = True) -> None:
    if problems := build(root, site, with_api=with_api):
        sys.exit("\n".join([*problems, "The site was not built."]))
    print(f"Open {(site / 'index.html').as_uri()}")


if __name__ == "__main__":
    main(ROOT, ROOT / "build" / "site")
