"""Text that people write and read: prices, times, order options, configs, decoded messages."""
