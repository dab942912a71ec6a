"""Sampling, scenario reduction and info-gap."""
