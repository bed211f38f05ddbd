format: 1
title: Keysight 34465A
extends: keysight-34461a
identity: ["*,34465A,*", "*,34470A,*"]
basis: related
source: As the 34461A. One guide and one QCoDeS driver cover both.
