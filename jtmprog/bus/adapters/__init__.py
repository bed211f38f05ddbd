"""The adapters. `kinds.py` lists them, and `adapter.py` says what each must supply."""
