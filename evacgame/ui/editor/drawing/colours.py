"""The colours in which problems are shown, on the plan and in the side panel."""

from evacgame.ui.editor.model.problems import Severity, Shade
from systems.rendering import theme

SEVERITY_COLOURS = {
    Severity.ERROR: theme.SHUT,
    Severity.WARNING: (226, 140, 0),
    Severity.NOTE: theme.SELECTED,
}
SHADE_COLOURS = {
    Shade.SEALED: (250, 196, 196),
    Shade.UNHEARD: (252, 222, 150),
    Shade.UNSIGNED: (196, 214, 246),
}
