"""One pack at one stage: the step lists, their steps, and the runner."""
