import re
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1]


def output_of(folder, *arguments):
    return subprocess.run(
        [sys.executable, *arguments], cwd=folder, stdout=subprocess.PIPE, text=True, check=True
    ).stdout


def test_the_example_prints_what_it_should():
    assert output_of(PACKAGE / "examples", "embed.py") == (PACKAGE / "examples/embed.good").read_text()


@pytest.mark.parametrize("page", ["embedding.md", "embedding-python.md", "python-syntax.md"])
def test_each_example_of_the_manual_prints_what_it_says(page, tmp_path):
    text = (PACKAGE.parents[1] / "docs" / page).read_text()
    for name, source in re.findall(r"```chapel\n(?=(?:// )(\S+)\n)(.*?)```", text, re.DOTALL):
        (tmp_path / name).write_text(source)
    examples = re.findall(r"```python\n([^`]*)```\s*```text\n([^`]*)```", text)
    assert len(examples) == text.count("```python") > 0
    for script, expected in examples:
        assert output_of(tmp_path, "-c", script) == expected
