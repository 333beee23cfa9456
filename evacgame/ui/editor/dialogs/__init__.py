"""The editor's dialogs: importing, scaling, saving, and adding what is not drawn."""
