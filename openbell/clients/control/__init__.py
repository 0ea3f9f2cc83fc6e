"""The control API's client, and the request and reply types that the server shares."""

PORT_OFFSET = 80
TOKEN_VARIABLE = "OPENBELL_CONTROL_TOKEN"
