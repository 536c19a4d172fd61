"""The Risk page: what does safety cost?"""

from PySide6.QtWidgets import QTabWidget, QVBoxLayout

from planner_gui.pages.base import Page
from planner_gui.pages.risk.compare import CompareTab, StressTab
from planner_gui.pages.risk.competitive import CompetitiveTab
from planner_gui.pages.risk.replay import ReplayTab
from planner_gui.pages.risk.sweep import SweepTab
from planner_gui.state.workspace import Workspace


class RiskPage(Page):
    """A tab for each study."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.compare = CompareTab(workspace)
        self.replay = ReplayTab(workspace)
        self.stress = StressTab(workspace)
        self.sweep = SweepTab(workspace)
        self.competitive = CompetitiveTab(workspace)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.compare, "Compare methods")
        self.tabs.addTab(self.replay, "Replay history")
        self.tabs.addTab(self.stress, "Stress test")
        self.tabs.addTab(self.sweep, "Wider bands")
        self.tabs.addTab(self.competitive, "Worth of a forecast")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.tabs)

    def refresh(self) -> None:
        for tab in (self.compare, self.replay, self.stress, self.sweep, self.competitive):
            tab.refresh()
