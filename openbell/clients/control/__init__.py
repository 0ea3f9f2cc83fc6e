"""Putting the exchange into a situation: commands, the HTTP API, and its client."""

PORT_OFFSET = 80
TOKEN_VARIABLE = "OPENBELL_CONTROL_TOKEN"
