"""Where a command may write, and what it does when it cannot."""

import errno
import io

import pytest

import unbuild
from unbuild.cli.streams import Forgiving


@pytest.mark.parametrize("name", ["unbuild-settings.csv", "Unbuild-Settings.xlsx"])
def test_no_output_takes_the_place_of_the_settings(paper, tmp_path, name):
    with pytest.raises(unbuild.InputError, match="settings for reading tables"):
        unbuild.write(unbuild.evaluate(paper, [30, 50, 16, 4, 0, 0, 0]), tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("number", "fault"), [(errno.EPIPE, None), (errno.EINVAL, None), (errno.ENOSPC, "full")])
def test_a_closed_pipe_is_no_fault_on_any_system(number, fault):
    class Failing(io.StringIO):
        def write(self, text):
            raise OSError(number, "Full")

    stream = Forgiving(Failing())
    stream.write("plan")
    assert (stream.fault or None) == fault
