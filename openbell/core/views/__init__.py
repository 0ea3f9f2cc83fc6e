"""Read-only views of the exchange, for everything outside `core`. Start at `ExchangeView`."""
