"""From what the user names as data to files: globs, folders of parts, and streams."""
