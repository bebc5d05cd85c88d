"""The device's public API as .pyi files, for an editor and a type checker."""
