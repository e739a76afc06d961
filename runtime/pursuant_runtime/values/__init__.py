"""The values that rules work on: their types, unknowns, numbers, periods, zones and calendars."""
