"""Building the page where an owner unpacks the project."""

import shutil
import subprocess
import sys

from owner import PAGE, ROOT


def test_it_builds_and_opens_in_a_folder_with_spaces_and_accents(open_page, tmp_path):
    project = tmp_path / "Mes Téléchargements" / "soco-bms (1)"
    # With the libraries in place, the build needs no network.
    for folder in ("tools", "build/web/libraries"):
        shutil.copytree(ROOT / folder, project / folder, symlinks=True)
    shutil.copy(ROOT / "LICENSE", project)
    subprocess.run([sys.executable, project / "tools/web/build_page.py"], check=True)
    owner = open_page(url=(project / PAGE.relative_to(ROOT)).as_uri())
    owner.press("Try it")
    owner.sees("The simulated board is connected")
