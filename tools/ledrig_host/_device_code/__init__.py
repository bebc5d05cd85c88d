"""The host's only way to the firmware's private code, which it runs on a simulated MCU.

`access` has the functions to call, and `records` what they return. Only `access` and its helper
`currents` know the names of the firmware's modules and attributes.
"""
