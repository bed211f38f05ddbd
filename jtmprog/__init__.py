"""Program, calibrate, verify and seal battery packs. The Python interface is `jtmprog.api`."""

__version__ = "0.3.0"
