"""One file for each command or group. `cli.app` imports a file only when one of its commands is used."""
