import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

from sphinx.cmd.build import build_main

from ..refresh import NOTEBOOKS, has_stand_in
from . import BUILD, HERE, SITE, SOURCE, chapters, pages

KERNELS = 2  # chapters that run at once


def main() -> int:
    with ThreadPoolExecutor(KERNELS) as pool:
        notebooks = dict(zip(NOTEBOOKS, pool.map(chapters.run, NOTEBOOKS)))
    for folder in (SOURCE, SITE, BUILD / "doctrees"):
        shutil.rmtree(folder, ignore_errors=True)
    pages.gather(notebooks)
    options = ["--quiet", "--fail-on-warning", "--conf-dir", str(HERE)]
    if failed := build_main([*options, "-d", str(BUILD / "doctrees"), str(SOURCE), str(SITE)]):
        return failed

    for path in SITE.glob("_static/**/*.map"):  # the theme's, for debugging it
        path.unlink()
    shutil.rmtree(SITE / "_static" / "locales")
    size = sum(path.stat().st_size for path in SITE.rglob("*") if path.is_file())
    print(f"The site is in build/site ({size / 1e6:.0f} MB). Open its index.html, or serve it.")
    if lacking := [path.name[:2] for path, book in notebooks.items() if has_stand_in(book)]:
        print(
            f"Chapters {', '.join(lacking)} show stand-ins for real records, and say so. "
            "Run `ecgbw fetch` with a network, and build again."
        )
    return 0


sys.exit(main())
