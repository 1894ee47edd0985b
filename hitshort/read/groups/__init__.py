"""PARTS becomes labels, and labels become colours."""
