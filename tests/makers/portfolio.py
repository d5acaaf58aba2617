"""Synthetic dams whose risk can be worked out by hand."""

from damrisk.write.swap.folder import LOCK
from makers.studies import table_study


def write_dam(folder, probability=1e-4, people=8):
    """Everyone dies in a collapse, so deaths a year are `people` times `probability`."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    text = '[[scenarios]]\nid = "breach"\n'
    text += "" if probability is None else f"annual_probability = {probability}\n"
    water = {"breach": {"depth_m": [6], "velocity_m_s": [6]}}
    return table_study(folder, water, text, day=people, night=people)


def dam_in_progress(out, process):
    """The folder whose lock this worker holds."""
    locks = [file.path for file in process.open_files() if file.path.endswith(LOCK)]
    return next((path for path in locks if path != str(out / LOCK)), None)


def csv_files(out):
    return {path.relative_to(out): path.read_bytes() for path in out.rglob("*.csv")}
