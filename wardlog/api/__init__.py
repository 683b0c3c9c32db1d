"""The classes and functions that `wardlog` exports."""
