"""The replay: what each way of planning would have done on the plant's own past."""
