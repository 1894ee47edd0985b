"""Where the result classes were first defined, so that results pickled by any release still load."""

from hitshort.model.result import Comparison, NodeTimes, Result, Step

__all__ = ["Comparison", "NodeTimes", "Result", "Step"]
