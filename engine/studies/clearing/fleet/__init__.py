"""Fleets with too many possible routes for one model: a bound from a merged railway, and schedules from corridors."""
