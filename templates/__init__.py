"""The Jinja2 text of each target. Templates lay out text and decide nothing."""

import os

TEMPLATE_FOLDER = os.path.dirname(__file__)
