"""What users write: configs, symbol lists, prices and times."""
