"""One file a command group. `cli.app` imports a file only when one of its commands is used."""
