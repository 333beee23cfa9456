"""The building's floors, and the components that its doors, exits and other things are made of."""
