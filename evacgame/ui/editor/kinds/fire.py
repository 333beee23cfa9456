"""What burns, what detects a fire, and the ceilings that smoke gathers under."""

from evacgame.ui.editor.kinds.declaration import EditableKind
from evacgame.ui.editor.kinds.style import Style
from evacgame.ui.editor.kinds.tool import Gesture, Tab, Tool
from evacgame.ui.widgets import icons
from systems.rendering import theme

KINDS = [
    EditableKind(
        key="combustibles",
        label="Combustible",
        id_prefix="fuel",
        chosen_by=("target",),
        style=Style(fill=(theme.COMBUSTIBLE, theme.COMBUSTIBLE_EDGE), clip_to_air=True),
        tools=(
            Tool(
                id="fuel",
                label="Fuel",
                icon=icons.COMBUSTIBLE,
                shortcut="shift+x",
                hint="An area that fire spreads over",
                tab=Tab.FIRE,
                gesture=Gesture.AREA,
                create=lambda stroke: stroke.add(area=stroke.outline),
            ),
        ),
    ),
    EditableKind(
        key="detectors",
        label="Detector",
        id_prefix="detector",
        style=Style(icon=icons.DETECTOR),
        tools=(
            Tool(
                id="detector",
                label="Detector",
                icon=icons.DETECTOR,
                shortcut="shift+d",
                hint="It trips the alarm",
                tab=Tab.FIRE,
                gesture=Gesture.POINT,
                create=lambda stroke: stroke.add(where=stroke.point),
            ),
            Tool(
                id="sprinklers",
                label="Sprinklers",
                icon=icons.WATER,
                shortcut="shift+u",
                hint="An area that they water, once hot",
                tab=Tab.FIRE,
                gesture=Gesture.AREA,
                create=lambda stroke: stroke.add(
                    "sprinklers", area=stroke.outline, senses="heat", trips="sprinklers"
                ),
            ),
        ),
    ),
    EditableKind(
        key="ceilings",
        label="Ceiling",
        is_background=True,
        style=Style(caption=lambda _, ceiling: f"ceiling {ceiling.table.get('height')} m"),
        tools=(
            Tool(
                id="ceiling",
                label="Ceiling",
                icon=icons.CEILING,
                shortcut="shift+g",
                hint="An area of another height",
                tab=Tab.FIRE,
                gesture=Gesture.AREA,
                create=lambda stroke: stroke.add(area=stroke.outline, height=5),
            ),
        ),
    ),
]
