"""A static check for what Qt 6, and so QGIS 4, no longer accepts."""

import ast
import enum
import importlib

import pytest
from checkout import ROOT, source_files

BARRED_MODULES = {"PyQt5", "PyQt6", "sip", "resources_rc"}
REMOVED = {
    *("exec_", "print_", "toTime_t", "fromTime_t", "setResizeMode", "setTabStopWidth"),
    *("MidButton", "HighQualityAntialiasing", "BackgroundColorRole", "TextColorRole"),
    *("QRegExp", "QRegExpValidator", "QDesktopWidget", "QTextCodec", "QMatrix", "qApp"),
    *("QtWebKit", "QtWebKitWidgets", "QDirModel", "QSound", "globalPosF", "posF"),
}


def is_enum(kind):
    return isinstance(kind, enum.EnumMeta) or type(kind).__name__ == "enumtype"


def resolve(node, names):
    if isinstance(node, ast.Attribute):
        return getattr(resolve(node.value, names), node.attr, None)
    return names.get(node.id) if isinstance(node, ast.Name) else None


def qgis_names(nodes):
    return {
        alias.asname or alias.name: getattr(importlib.import_module(node.module), alias.name, None)
        for node in nodes
        if isinstance(node, ast.ImportFrom) and (node.module or "").split(".")[0] == "qgis"
        for alias in node.names
    }


def imported_words(node):
    modules = [alias.name for alias in node.names]
    origin = getattr(node, "module", None)
    tops = {name.split(".")[0] for name in ([origin] if origin else modules)}
    words = {word for name in (*modules, origin or "") for word in name.split(".")}
    return sorted(tops & BARRED_MODULES | words & REMOVED)


def faults(source):
    nodes = list(ast.walk(ast.parse(source)))
    names = qgis_names(nodes)
    for node in nodes:
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            yield from (f"{node.lineno}: {word} is not in Qt 6" for word in imported_words(node))
        if not isinstance(node, ast.Attribute):
            continue
        text, kind = ast.unparse(node), type(resolve(node, names))
        if node.attr in REMOVED:
            yield f"{node.lineno}: {node.attr} is not in Qt 6"
        elif text.startswith("QVariant."):
            # QGIS 4 keeps QVariant.String and its like, but its QVariant.Type has other names.
            if text.startswith("QVariant.Type."):
                yield f"{node.lineno}: write QVariant.{node.attr}"
        elif is_enum(kind) and not is_enum(resolve(node.value, names)):
            yield f"{node.lineno}: {text} lacks its scope, {kind.__name__}"


def test_shipped_code_is_ready_for_qt_6(qgis_app):
    found = [
        f"{path.relative_to(ROOT)}:{fault}"
        for path in source_files()
        for fault in faults(path.read_text(encoding="utf-8"))
    ]
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("source", "count"),
    [
        ("from PyQt5.QtCore import Qt", 1),
        ("import sip", 1),
        ("from qgis.PyQt import sip", 0),
        ("from qgis.PyQt.QtCore import QRegExp", 1),
        ("dialog.exec_()", 1),
        ("from qgis.PyQt.QtCore import Qt; Qt.AlignLeft", 1),
        ("from qgis.PyQt import QtCore; QtCore.Qt.AlignLeft", 1),
        ("from qgis.PyQt.QtCore import Qt; Qt.AlignmentFlag.AlignLeft", 0),
        ("from qgis.core import Qgis; Qgis.Warning", 1),
        ("from qgis.core import Qgis; Qgis.MessageLevel.Warning", 0),
    ],
)
def test_the_check_tells_old_code_from_new(source, count):
    assert len(list(faults(source))) == count
