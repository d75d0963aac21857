import subprocess
from pathlib import Path

RUN = Path(__file__).parents[1] / "run"


def run(*arguments, folder):
    return subprocess.run([RUN, *arguments], cwd=folder, capture_output=True, text=True)


def test_a_script_keeps_its_folder_output_and_status(tmp_path):
    script = "import sys\nfrom gnuradio import jscc\nprint(sys.argv[1:], jscc.Code.__name__)\n"
    (tmp_path / "my script.py").write_text(script + "sys.exit(7)\n")
    done = run("python", "my script.py", "a b", folder=tmp_path)
    assert (done.returncode, done.stdout) == (7, "['a b'] Code\n")


def test_other_arguments_go_to_the_command(tmp_path):
    assert run("info", "dpolar-512", folder=tmp_path).stdout.startswith("family")
    assert run("info", "nothing", folder=tmp_path).returncode == 1
