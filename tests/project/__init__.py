"""Tests of the project as a whole: its docs and its architecture."""
