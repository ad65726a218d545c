"""The `obesity-model` command, one module per subcommand."""
