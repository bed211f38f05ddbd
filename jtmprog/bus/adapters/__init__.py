"""Drivers for the USB and Linux bus adapters. `catalog.py` lists them, and `adapter.py` defines their interface."""
