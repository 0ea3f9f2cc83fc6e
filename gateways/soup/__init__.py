"""What OUCH and RASH share, as protocols that run over SoupBinTCP."""
