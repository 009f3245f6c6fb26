"""Fast forms of the blocks, which the firmware runs. They specify nothing.

Each gives the bits of the plain text of the same name in refmodel.chip, and tests/jit/test_fast_forms.py checks that.
Most take a line at a time through each stage, which lets the compiler vectorise them.
"""
