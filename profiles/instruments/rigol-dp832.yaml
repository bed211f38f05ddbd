format: 1
title: Rigol DP832
extends: supply
identity: "RIGOL*,DP832*"
basis: related
source: >-
  The supply preset's commands, which are this supply's: see the sources there. The sigrok scpi-pps and mbA2D DP800
  drivers agree. Channels 2 and 3 are assumed to share their negative terminal, so do not put those two in series.
limits:
  1: {current: 3 A, voltage: 30 V}
  2: {current: 3 A, voltage: 30 V}
  3: {current: 3 A, voltage: 5 V}
evidence:
  limits: {basis: assumed, source: Its nominal ratings}
