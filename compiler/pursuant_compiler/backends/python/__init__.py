"""Write a typed program out as a Python module. Text from the rulebook appears only inside literals."""
