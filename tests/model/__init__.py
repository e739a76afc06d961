"""The reference model, its generator and the soak. See docs/testing.md.

`rules`, `clock`, `forms`, `values` and `judge` are the model. `schema`, `draw_*` and `text` are the
generator. All of them are written from the manual, and import nothing of the product.
"""
