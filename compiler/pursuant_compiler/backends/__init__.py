"""What a typed program is turned into.

A backend only prints. What it needs to know of the logic comes from `analysis`, and any rewriting is one of
the `passes`. It must give the same answers as the runtime's interpreter, which is the definition.
"""
