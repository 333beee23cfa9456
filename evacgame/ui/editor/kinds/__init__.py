"""One declaration for each kind of element that can be edited, such as a door or a crowd.

To add a kind, append an `EditableKind` to `KINDS` in the module of its topic. The toolbar, the
help, picking, dragging, drawing, the side panel and the problems all follow from the declaration.
"""
