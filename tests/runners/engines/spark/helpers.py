import io
from importlib.util import find_spec

import pytest

import wardlog
from wardlog.runners.engines.spark.cluster import requirements

ON_SPARK = [
    pytest.mark.slow,
    pytest.mark.xdist_group("spark"),
    pytest.mark.skipif(not find_spec("pyspark"), reason="PySpark is not installed"),
    pytest.mark.skipif(not requirements.find_java(), reason="Java is not installed"),
]


def verdict(text, **options):
    try:
        result = wardlog.Program.from_text(text).run(**options)
    except wardlog.WardlogError as error:
        return str(error)
    return result.status, result.answers, result.violations


def printed(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()
