"""Shows what runs in the background: elapsed time, best cost and gap."""

import time
from dataclasses import replace

from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QWidget

from planner_gui.common import formats
from planner_gui.state.worker import Job, Runner
from planner_gui.widgets.controls import label

BAR_STEPS = 1000
LONGEST_TEXT = 130


class ProgressStrip(QWidget):
    """The status bar's text and bar for the newest job. It hides while there is none."""

    def __init__(self, runner: Runner) -> None:
        super().__init__()
        self._runner = runner
        self.text = label()
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedWidth(160)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 8, 0)
        row.addStretch()
        row.addWidget(self.text)
        row.addWidget(self.bar)
        runner.changed.connect(self._redraw)
        runner.ticked.connect(self._redraw)
        self.hide()

    def _redraw(self) -> None:
        jobs = self._runner.shown
        self.setVisible(bool(jobs))
        if jobs:
            job = jobs[-1]
            self.text.setText(_describe(job)[:LONGEST_TEXT])
            self.bar.setMaximum(0 if job.fraction is None else BAR_STEPS)
            self.bar.setValue(round((job.fraction or 0) * BAR_STEPS))


def _describe(job: Job) -> str:
    seconds = time.monotonic() - job.started
    state = f"{formats.number(seconds, 0)} s"
    if job.solving:
        state = formats.wording.progress(replace(job.solving, seconds=seconds))
    parts = (state, job.text, "stopping…" if job.stop.is_set() else "")
    return f"{job.title}: {', '.join(filter(None, parts))}"
