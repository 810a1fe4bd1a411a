"""The `imp` command."""
