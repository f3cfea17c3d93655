"""The file formats that ship."""

import albcore
from albcore_plugins.readers.benchmarks import In2, Workers
from albcore_plugins.readers.delimited import Csv
from albcore_plugins.readers.garment import Garment
from albcore_plugins.readers.graphviz import Dot
from albcore_plugins.readers.tagged import Alb
from albcore_plugins.readers.workbooks import Workbook

__all__ = ["Alb", "Csv", "Dot", "Garment", "In2", "Workbook", "Workers"]


@albcore.hookimpl
def albcore_readers() -> list[type[albcore.Reader]]:
    return [Csv, Workbook, Alb, In2, Workers, Garment, Dot]
