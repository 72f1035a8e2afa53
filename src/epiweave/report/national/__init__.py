"""The national models' figures. Each module's `draw` takes a result and its series."""
