"""The steps that `step_lists` puts together. Each file has one step, with its variants."""
