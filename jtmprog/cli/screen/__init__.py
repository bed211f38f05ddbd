"""The operator's screen of `line run`: its layout, keyboard input and translations."""
