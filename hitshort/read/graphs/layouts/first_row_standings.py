"""The verdicts on a first row: how each value of --header stands. The plain value comes first."""

from __future__ import annotations

from hitshort.read.readings import Standing

Choices = dict[bool, Standing]

EDGE = {False: Standing.USUAL}
MAYBE_HEADER = {False: Standing.USUAL, True: Standing.POSSIBLE}
EITHER = {False: Standing.USUAL, True: Standing.USUAL}
RATHER_HEADER = {True: Standing.USUAL, False: Standing.USUAL}
LIKELY_HEADER = {False: Standing.POSSIBLE, True: Standing.USUAL}
HEADER = {True: Standing.USUAL}
